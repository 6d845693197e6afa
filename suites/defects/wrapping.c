/* The node.h of a faulty node: passes each call on to the sound one, by way of the hooks. */
#include "suites/defects/wrapping.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"

static uint64_t clock_percent(const cv_faulty *node)
{
    const unsigned percent = node->wrapping->defect->clock_percent;
    return percent != 0 ? percent : 100;
}

static uint64_t inner_now_ns(const cv_faulty *node)
{
    return node->now_ns * clock_percent(node) / 100;
}

static bool launch(struct cv_wrapping *w, const cv_frame *frame, cv_in_flight flight)
{
    if (w->flight_count == CV_MOST_IN_FLIGHT || !w->host->send(w->host->context, frame)) {
        return false;
    }
    w->flights[(w->first_flight + w->flight_count++) % CV_MOST_IN_FLIGHT] = flight;
    return true;
}

static bool send(void *context, const cv_frame *original)
{
    cv_faulty *node = context;
    struct cv_wrapping *w = node->wrapping;
    cv_frame frame = *original;
    bool passes = w->answers_to_swallow == 0 || !cv_is_on(node, &frame, CV_ID_SDO_ANSWER);
    if (passes) {
        node->state = cv_is_boot_up(node, &frame) ? CV_PRE_OPERATIONAL : node->state;
        cv_shadow_outbound(&w->shadow, node, &frame);
        passes = w->defect->outbound == NULL || w->defect->outbound(node, &frame);
    } else {
        w->answers_to_swallow--;
    }
    if (passes) {
        return launch(w, &frame, (cv_in_flight){true, *original});
    }
    cv_schedule(node, CV_PENDING_ACKNOWLEDGE, original, 0);
    return true;
}

static void give(cv_faulty *node, const cv_frame *frame)
{
    static const uint8_t leads_to[][2] = {{CV_NMT_START, CV_OPERATIONAL},
                                          {CV_NMT_STOP, CV_STOPPED},
                                          {CV_NMT_ENTER_PRE_OPERATIONAL, CV_PRE_OPERATIONAL},
                                          {CV_NMT_RESET_NODE, CV_BOOT_UP},
                                          {CV_NMT_RESET_COMMUNICATION, CV_BOOT_UP}};
    for (size_t i = 0; frame->id == CV_ID_NMT && i < CV_COUNT(leads_to); i++) {
        node->state = cv_is_command(node, frame, leads_to[i][0]) ? leads_to[i][1] : node->state;
    }
    const cv_node *sound = &node->wrapping->sound;
    sound->receive(sound->context, frame, inner_now_ns(node));
}

static void acknowledge(cv_faulty *node, const cv_frame *frame)
{
    const cv_node *sound = &node->wrapping->sound;
    if (sound->sent != NULL) {
        sound->sent(sound->context, frame, inner_now_ns(node));
    }
}

static void run_first_pending(cv_faulty *node)
{
    struct cv_wrapping *w = node->wrapping;
    const cv_pending first = w->pending[0];
    memmove(w->pending, w->pending + 1, --w->pending_count * sizeof first);
    if (first.kind == CV_PENDING_TO_BUS) {
        launch(w, &first.frame, (cv_in_flight){0});
    } else if (first.kind == CV_PENDING_ACKNOWLEDGE) {
        acknowledge(node, &first.frame);
    } else if (first.kind == CV_PENDING_TO_NODE ||
               (node->state != CV_STOPPED && node->state != CV_BOOT_UP)) {
        w->answers_to_swallow += first.kind == CV_PENDING_POKE;
        give(node, &first.frame);
    }
}

static uint64_t advance(void *context, uint64_t now_ns)
{
    cv_faulty *node = context;
    struct cv_wrapping *w = node->wrapping;
    node->now_ns = now_ns;
    if (w->timer_ns <= now_ns) {
        w->timer_ns = CV_NEVER;
        w->defect->timer(node);
    }
    uint64_t next_ns = w->sound.advance(w->sound.context, inner_now_ns(node));
    while (w->pending_count > 0 && w->pending[0].due_ns <= now_ns) {
        run_first_pending(node);
        next_ns = w->sound.advance(w->sound.context, inner_now_ns(node));
    }
    if (next_ns != CV_NEVER) {
        next_ns = (next_ns * 100 + clock_percent(node) - 1) / clock_percent(node);
    }
    return cv_min(cv_min(next_ns, w->timer_ns),
                  w->pending_count > 0 ? w->pending[0].due_ns : CV_NEVER);
}

static void receive(void *context, const cv_frame *original, uint64_t now_ns)
{
    cv_faulty *node = context;
    struct cv_wrapping *w = node->wrapping;
    cv_frame frame = *original;
    node->now_ns = now_ns;
    if (cv_is_on(node, &frame, CV_ID_SDO_REQUEST)) {
        node->request = frame;
    }
    if (w->defect->inbound == NULL || w->defect->inbound(node, &frame)) {
        cv_shadow_inbound(&w->shadow, w->defect, node, &frame);
        give(node, &frame);
    }
}

static void sent(void *context, const cv_frame *frame, uint64_t now_ns)
{
    (void)frame;
    cv_faulty *node = context;
    struct cv_wrapping *w = node->wrapping;
    node->now_ns = now_ns;
    if (w->flight_count > 0) {
        const cv_in_flight flight = w->flights[w->first_flight];
        w->first_flight = (w->first_flight + 1) % CV_MOST_IN_FLIGHT;
        w->flight_count--;
        if (flight.is_nodes) {
            acknowledge(node, &flight.original);
        }
    }
}

static size_t load(void *context, void *bytes, size_t capacity)
{
    const cv_node_host *host = ((cv_faulty *)context)->wrapping->host;
    return host->load != NULL ? host->load(host->context, bytes, capacity) : 0;
}

static bool store(void *context, const void *bytes, size_t size)
{
    const struct cv_wrapping *w = ((cv_faulty *)context)->wrapping;
    if (w->defect->stores != NULL && !w->defect->stores(context)) {
        return true;
    }
    return w->host->store != NULL && w->host->store(w->host->context, bytes, size);
}

static void set_bitrate(void *context, uint32_t bitrate)
{
    const cv_node_host *host = ((cv_faulty *)context)->wrapping->host;
    if (host->set_bitrate != NULL) {
        host->set_bitrate(host->context, bitrate);
    }
}

static void power_on(void *context, const cv_node_host *host, uint64_t now_ns)
{
    cv_faulty *node = context;
    struct cv_wrapping *w = node->wrapping;
    *node = (cv_faulty){.node_id = node->node_id, .now_ns = now_ns, .wrapping = w};
    w->host = host;
    w->inner_host = (cv_node_host){.size = sizeof w->inner_host,
                                   .context = node,
                                   .send = send,
                                   .load = load,
                                   .store = store,
                                   .set_bitrate = set_bitrate};
    w->shadow.count = 0;
    w->timer_ns = CV_NEVER;
    w->answers_to_swallow = 0;
    w->pending_count = 0;
    w->flight_count = 0;
    w->sound.power_on(w->sound.context, &w->inner_host, inner_now_ns(node));
}

static size_t describe(void *context, char *text, size_t capacity)
{
    const struct cv_wrapping *w = ((cv_faulty *)context)->wrapping;
    if (w->defect->describes == NULL) {
        return w->sound.describe(w->sound.context, text, capacity);
    }
    cv_text eds = {.length = w->sound.describe(w->sound.context, NULL, 0)};
    eds.capacity = eds.length + 1;
    eds.data = cv_alloc(eds.capacity, 1);
    w->sound.describe(w->sound.context, eds.data, eds.capacity);
    w->defect->describes(&eds);
    const int length = snprintf(text, capacity, "%s", cv_text_string(&eds));
    cv_text_free(&eds);
    return (size_t)length;
}

void cv_faulty_set_input(cv_faulty *node, cv_address address, uint64_t value)
{
    const cv_node *sound = &node->wrapping->sound;
    if (sound->set_input != NULL) {
        sound->set_input(sound->context, cv_index_of(address), cv_sub_of(address), value,
                         inner_now_ns(node));
    }
}

static bool set_input(void *context, uint16_t index, uint8_t sub, uint64_t value, uint64_t now_ns)
{
    cv_faulty *node = context;
    const cv_node *sound = &node->wrapping->sound;
    node->now_ns = now_ns;
    if (node->wrapping->defect->inputs != NULL) {
        value = node->wrapping->defect->inputs(node, CV_AT(index, sub), value);
    }
    return sound->set_input(sound->context, index, sub, value, inner_now_ns(node));
}

static bool get_output(void *context, uint16_t index, uint8_t sub, uint64_t *value)
{
    const struct cv_wrapping *w = ((cv_faulty *)context)->wrapping;
    const bool found = w->sound.get_output(w->sound.context, index, sub, value);
    if (found && w->defect->outputs != NULL) {
        *value = w->defect->outputs(context, CV_AT(index, sub), *value);
    }
    return found;
}

static void can_event(void *context, cv_can_event event, uint64_t now_ns)
{
    cv_faulty *node = context;
    const cv_node *sound = &node->wrapping->sound;
    node->now_ns = now_ns;
    sound->can_event(sound->context, event, inner_now_ns(node));
}

cv_faulty *cv_faulty_create(const cv_defect *defect, const cv_node *sound, uint8_t node_id)
{
    cv_faulty *node = cv_alloc(1, sizeof *node);
    node->node_id = node_id;
    node->wrapping = cv_alloc(1, sizeof *node->wrapping);
    node->wrapping->defect = defect;
    memcpy(&node->wrapping->sound, sound, cv_min(sound->size, sizeof *sound));
    return node;
}

void cv_faulty_destroy(cv_faulty *node)
{
    if (node != NULL) {
        free(node->wrapping->shadow.entries);
        free(node->wrapping->pending);
        free(node->wrapping);
    }
    free(node);
}

cv_node cv_faulty_node(cv_faulty *node)
{
    const cv_node *sound = &node->wrapping->sound;
    return (cv_node){
        .size = sizeof(cv_node),
        .context = node,
        .power_on = power_on,
        .receive = receive,
        .advance = advance,
        .sent = sent,
        .describe = sound->describe != NULL ? describe : NULL,
        .set_input = sound->set_input != NULL ? set_input : NULL,
        .get_output = sound->get_output != NULL ? get_output : NULL,
        .can_event = sound->can_event != NULL ? can_event : NULL,
    };
}
