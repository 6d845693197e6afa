#include "harness/target/served.h"

#include "harness/base/interrupt.h"
#include "harness/target/kinds/simulated.h"

#define INTERRUPT_PERIOD_NS (100 * CV_MS)

typedef struct {
    const cv_node *node;
    const cv_bus *bus;
    cv_stored stored;
    uint64_t dropped;
} server;

static uint64_t now_ns(const server *served)
{
    return served->bus->now_ns(served->bus->context);
}

static bool send_frame(void *context, const cv_frame *frame)
{
    const cv_bus *bus = ((server *)context)->bus;
    return bus->send(bus->context, frame, CV_FROM_MASTER);
}

static size_t load(void *context, void *bytes, size_t capacity)
{
    return cv_stored_load(&((server *)context)->stored, bytes, capacity);
}

static bool store(void *context, const void *bytes, size_t size)
{
    return cv_stored_replace(&((server *)context)->stored, bytes, size);
}

/* To the bus, the node's own frames are those of covet's master side. */
static void deliver(const server *served, const cv_record *record)
{
    const cv_node *node = served->node;
    if (record->origin == CV_FROM_NODE) {
        node->receive(node->context, &record->frame, now_ns(served));
    } else if (node->sent != NULL) {
        node->sent(node->context, &record->frame, now_ns(served));
    }
}

static void report_overrun(server *served)
{
    const cv_bus *bus = served->bus;
    const uint64_t dropped = bus->dropped != NULL ? bus->dropped(bus->context) : 0;
    if (dropped != served->dropped && served->node->can_event != NULL) {
        served->node->can_event(served->node->context, CV_CAN_OVERRUN, now_ns(served));
    }
    served->dropped = dropped;
}

static bool run_until(server *served, uint64_t end_ns, cv_error *error)
{
    const cv_node *node = served->node;
    const cv_bus *bus = served->bus;
    for (uint64_t time_ns = now_ns(served); time_ns < end_ns; time_ns = now_ns(served)) {
        const uint64_t due_ns = cv_min(node->advance(node->context, time_ns), end_ns);
        cv_record record;
        const cv_bus_event event = bus->receive(bus->context, due_ns, &record, error);
        if (event == CV_BUS_LOST) {
            return false;
        }
        if (event == CV_BUS_FRAME) {
            deliver(served, &record);
        }
    }
    return true;
}

bool cv_serve(const cv_open_target *opened, const cv_bus *bus, const char *bus_name,
              cv_serve_announcer *announce, cv_error *error)
{
    cv_simulated *simulated = opened->target.context;
    cv_mount_power_off(simulated->mount);
    const cv_storage storage = cv_store_file_storage(&simulated->store);
    server served = {
        .node = &simulated->built_in.node, .bus = bus, .stored = cv_stored_in(&storage)};
    const cv_node_host host = {
        .size = sizeof host, .context = &served, .send = send_frame, .load = load, .store = store};
    served.node->power_on(served.node->context, &host, now_ns(&served));
    announce(opened, bus, bus_name);
    bool alive = true;
    while (alive && !cv_interrupted()) {
        report_overrun(&served);
        alive = run_until(&served, now_ns(&served) + INTERRUPT_PERIOD_NS, error);
    }
    cv_text_free(&served.stored.content);
    return alive;
}
