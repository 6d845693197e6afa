/* Goes through a scenario's steps, and takes those that act on the node. */
#include "harness/engine/scenario/play.h"

#include <stdio.h>

#include "harness/engine/case.h"
#include "harness/engine/scenario/player.h"

cv_played_pdo *cv_player_pdo(const cv_player *player, uint16_t index)
{
    for (size_t i = 0; i < player->pdo_count; i++) {
        if (cv_index_of(cv_pdo_at(&player->pdos[i].pdo, CV_PDO_COB_ID)) == index) {
            return &player->pdos[i];
        }
    }
    return NULL;
}

static cv_played_pdo *own_pdo(const cv_player *player)
{
    return cv_player_pdo(player, player->step->pdo);
}

uint32_t cv_player_id(const cv_test *t, const cv_player *player)
{
    const cv_scenario_step *step = player->step;
    return step->pdo != 0 ? own_pdo(player)->pdo.id
                          : step->frame.id + (step->adds_node_id ? cv_node_id(t) : 0U);
}

cv_pdo_field cv_player_field(cv_test *t, const cv_player *player, cv_address address)
{
    const cv_pdo *pdo = &own_pdo(player)->pdo;
    const cv_pdo_field field = cv_pdo_find(pdo, address);
    if (field.bits == 0) {
        cv_fail(t, "%s does not carry %s", pdo->name, cv_name_of(t, address));
    }
    return field;
}

static void list_pdos(cv_test *t, cv_player *player)
{
    const cv_scenario *scenario = player->scenario;
    bool is_listed[CV_INDEX_PDO_END - CV_INDEX_RPDO] = {0};
    player->pdos = cv_temporary(t, cv_min(scenario->count, 2 * (size_t)CV_PDO_LIMIT) + 1,
                                sizeof *player->pdos);
    for (size_t i = 0; i < scenario->count; i++) {
        const uint16_t index = scenario->steps[i].pdo;
        if (index != 0 && !is_listed[index - CV_INDEX_RPDO]) {
            is_listed[index - CV_INDEX_RPDO] = true;
            cv_pdo *pdo = &player->pdos[player->pdo_count++].pdo;
            pdo->direction = index >= CV_INDEX_TPDO ? CV_TPDO : CV_RPDO;
            pdo->number = index - (unsigned)pdo->direction + 1;
            snprintf(pdo->name, sizeof pdo->name, "%cPDO %u", pdo->direction == CV_TPDO ? 'T' : 'R',
                     pdo->number);
        }
    }
}

/* `index` is that of an entry which was written, or 0 after a reset. */
static void forget_pdos(cv_player *player, uint16_t index)
{
    for (size_t i = 0; i < player->pdo_count; i++) {
        const cv_pdo *pdo = &player->pdos[i].pdo;
        player->pdos[i].is_known &= index != 0 &&
                                    index != cv_index_of(cv_pdo_at(pdo, CV_PDO_COB_ID)) &&
                                    index != cv_index_of(cv_mapping_at(pdo, 0));
    }
}

/* The answers to covet's own SDO client are no frames for an expectation to take. */
static void pass_answers(cv_test *t, cv_player *player)
{
    player->taken[cv_sdo_answer_id(t)] = cv_now(t);
}

static void learn_pdo(cv_test *t, cv_player *player, cv_played_pdo *played)
{
    if (played->is_known) {
        return;
    }
    cv_pdo_load(t, &played->pdo);
    if (played->pdo.direction == CV_RPDO) {
        played->frame = cv_rpdo_frame(t, &played->pdo);
    }
    played->is_known = true;
    pass_answers(t, player);
}

static void transfer(cv_test *t, cv_player *player)
{
    const cv_scenario_step *step = player->step;
    const cv_step_value *entry = &step->entry;
    const bool in_blocks = step->transfer == CV_BLOCK_TRANSFER;
    const cv_block_way way = {.crc = true};
    cv_reply reply;
    if (step->kind == CV_STEP_READ) {
        reply = in_blocks ? cv_try_block_upload(t, entry->address, way)
                          : cv_try_read(t, entry->address);
    } else {
        const unsigned manner = step->transfer == CV_SEGMENTED_TRANSFER ? CV_SDO_IN_SEGMENTS : 0;
        reply = in_blocks ? cv_try_block_download(t, entry->address, entry->bytes, entry->size, way)
                          : cv_try_download(t, entry->address, entry->bytes, entry->size, manner);
        player->action = reply.request;
        forget_pdos(player, cv_index_of(entry->address));
    }
    pass_answers(t, player);
    cv_judge_transfer(t, step, reply);
}

static bool has_room_for(const cv_link *link, uint32_t cyclic_id)
{
    bool replaces = false;
    for (size_t i = 0; i < link->producer_count; i++) {
        replaces = replaces || link->producers[i].frame.id == cyclic_id;
    }
    return replaces || link->producer_count < CV_LINK_PRODUCERS;
}

static void send_frame(cv_test *t, cv_player *player)
{
    const cv_scenario_step *step = player->step;
    cv_frame frame = step->frame;
    frame.id = cv_player_id(t, player);
    if (step->pdo != 0) {
        cv_frame *last = &own_pdo(player)->frame;
        for (size_t i = 0; i < step->field_count; i++) {
            cv_field_put(cv_player_field(t, player, step->fields[i].address), last->data,
                         sizeof last->data, step->fields[i].number);
        }
        frame = *last;
    }
    if (step->time_ns == 0) {
        player->action = cv_send(t, frame);
    } else {
        if (!has_room_for(&t->link, frame.id)) {
            cv_fail(t, "covet sends at most %d cyclic frames at a time", CV_LINK_PRODUCERS);
        }
        player->action = cv_now(t);
        cv_produce(t, frame, step->time_ns);
    }
    if (frame.id == cv_sdo_request_id(t)) {
        forget_pdos(player, cv_index_of(cv_sdo_frame_address(&frame)));
    } else if (frame.id == CV_ID_NMT && frame.data[0] >= CV_NMT_RESET_NODE) {
        forget_pdos(player, 0);
    }
}

/* A node that starts by itself is left in Operational: the scenario may be about that. */
static void await_boot(cv_test *t, cv_player *player)
{
    forget_pdos(player, 0);
    cv_expect_boot_up(t, player->action);
    cv_wait(t, cv_traits_of(t)->startup_ns + cv_settle_ns(t));
}

static void command(cv_test *t, cv_player *player)
{
    const cv_nmt_command code = (cv_nmt_command)player->step->code;
    const bool resets = code == CV_NMT_RESET_NODE || code == CV_NMT_RESET_COMMUNICATION;

    /* A stopped node cannot be asked, and the reads should not delay what follows a start. */
    for (size_t i = 0; i < player->pdo_count && (code == CV_NMT_STOP || code == CV_NMT_START);
         i++) {
        learn_pdo(t, player, &player->pdos[i]);
    }
    player->action = cv_nmt(t, code);
    if (resets) {
        await_boot(t, player);
    } else {
        cv_settle(t);
    }
}

static void map_pdo(cv_test *t, cv_player *player)
{
    const cv_scenario_step *step = player->step;
    cv_played_pdo *played = own_pdo(player);
    uint32_t mapping[CV_MAPPING_LIMIT];
    for (size_t i = 0; i < step->field_count; i++) {
        const cv_step_value *field = &step->fields[i];
        const cv_entry *entry = cv_entry_at(t, field->address);
        const uint16_t type = field->type == 0 && entry != NULL ? entry->type : field->type;
        mapping[i] = cv_mapping_entry(field->address, cv_type_of(type)->bits);
    }
    cv_pdo_load(t, &played->pdo);
    cv_pdo_map(t, &played->pdo, mapping, step->field_count);
    player->action = cv_now(t);
    if (step->field_count > 0) {
        cv_pdo_enable(t, &played->pdo);
    }
    played->is_known = false;
    pass_answers(t, player);
}

static void set_input(cv_test *t, cv_player *player)
{
    const cv_step_value *entry = &player->step->entry;
    if (!cv_set_input(t, entry->address, entry->number)) {
        cv_skip(t, "covet cannot set %s from outside the node", cv_name_of(t, entry->address));
    }
    player->action = cv_now(t);
}

static void free_observer(cv_test *t, void *context)
{
    (void)t;
    cv_observer_free(context);
}

static void begin_model(cv_test *t, cv_player *player)
{
    if (player->observer.model == NULL) {
        cv_defer(t, free_observer, &player->observer);
        cv_observer_learn(t, &player->observer);
    }
    cv_observer_begin(t, &player->observer);
    forget_pdos(player, 0);
    player->action = cv_now(t);
}

static void take_plain_step(cv_test *t, cv_player *player)
{
    const cv_scenario_step *step = player->step;
    if (step->pdo != 0 && step->kind != CV_STEP_MAP) {
        learn_pdo(t, player, own_pdo(player));
    }
    switch (step->kind) {
    case CV_STEP_READ:
    case CV_STEP_WRITE:
        transfer(t, player);
        break;
    case CV_STEP_SEND:
        send_frame(t, player);
        break;
    case CV_STEP_STOP:
        cv_stop_producing(t, cv_player_id(t, player));
        player->action = cv_now(t);
        break;
    case CV_STEP_NMT:
        command(t, player);
        break;
    case CV_STEP_WAIT:
        cv_wait(t, step->time_ns);
        player->action = cv_now(t);
        break;
    case CV_STEP_EXPECT:
        cv_play_expect(t, player);
        break;
    case CV_STEP_SILENCE:
        cv_play_silence(t, player);
        break;
    case CV_STEP_MAP:
        map_pdo(t, player);
        break;
    case CV_STEP_INPUT:
        set_input(t, player);
        break;
    case CV_STEP_OUTPUT:
        cv_play_output(t, player);
        break;
    case CV_STEP_POWER_CYCLE:
        player->action = cv_cycle_power(t);
        await_boot(t, player);
        break;
    case CV_STEP_STATE:
        cv_play_state(t, player);
        pass_answers(t, player);
        break;
    case CV_STEP_MODEL:
        begin_model(t, player);
        break;
    case CV_STEP_ALIVE:
        if (!cv_answers(t)) {
            cv_fail(t, "the node does not answer an SDO request");
        }
        pass_answers(t, player);
        break;
    default:
        break;
    }
}

static void take_step(cv_test *t, void *context)
{
    cv_player *player = context;
    cv_observer *observer = &player->observer;
    if (observer->model != NULL && cv_is_left_to_model(player->step)) {
        const cv_seen before = cv_now(t);
        cv_observer_take(t, observer, player->step);
        player->action = player->step->kind == CV_STEP_WAIT ? cv_now(t) : before;
        if (player->step->kind != CV_STEP_SEND && player->step->kind != CV_STEP_WAIT) {
            forget_pdos(player, 0);
            pass_answers(t, player);
        }
    } else {
        take_plain_step(t, player);
    }
    if (observer->model != NULL) {
        cv_observer_judge(t, observer);
    }
}

/*
 * To a check, a PDO that cannot be read or set up is a reason to skip, or another check's subject.
 * A scenario has said that the node has it, so it fails.
 */
static _Noreturn void end_at(cv_test *t, const cv_scenario_step *step, cv_ending ending,
                             const char *place)
{
    const bool needs_means = step->kind == CV_STEP_INPUT || step->kind == CV_STEP_OUTPUT ||
                             step->kind == CV_STEP_POWER_CYCLE;
    if (ending.verdict == CV_SKIP && !needs_means && !t->current->met_ban) {
        cv_attempt *attempt = t->current->attempt;
        for (; attempt->side_fault_count > 0; attempt->side_fault_count--) {
            cv_result_free(&attempt->side_faults[attempt->side_fault_count - 1].finding);
        }
        ending.verdict = CV_FAIL;
    }
    ending.message = cv_say(t, "%s: %s", place, ending.message);
    cv_end(t, ending);
}

void cv_play(cv_test *t, const cv_scenario *scenario, const char *file)
{
    cv_player *player = cv_temporary(t, 1, sizeof *player);
    player->scenario = scenario;
    list_pdos(t, player);
    cv_prepare_undoing(t, scenario);
    player->action = cv_now(t);

    struct {
        size_t start;
        uint32_t pass;
    } repeats[CV_DEEPEST_REPEAT + 1] = {{0}};
    size_t depth = 0;
    for (size_t i = 0; i < scenario->count; i++) {
        const cv_scenario_step *step = player->step = &scenario->steps[i];
        if (step->kind == CV_STEP_REPEAT) {
            repeats[++depth].start = i;
            repeats[depth].pass = 1;
        } else if (step->kind == CV_STEP_END) {
            if (repeats[depth].pass++ < scenario->steps[repeats[depth].start].code) {
                i = repeats[depth].start;
            } else {
                depth--;
            }
        }
        const cv_ending ending = cv_try(t, take_step, player);
        if (ending.verdict != CV_PASS) {
            end_at(t, step, ending,
                   cv_say(t, "%s:%u%s", file, step->line,
                          depth > 0 ? cv_say(t, ": in pass %u", repeats[depth].pass) : ""));
        }
    }
}

void cv_play_check(cv_test *t)
{
    const cv_scenario_check *played = (const cv_scenario_check *)cv_running_check(t);
    cv_play(t, &played->scenario, played->check.source);
}
