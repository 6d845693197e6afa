#include "harness/engine/explore/episode.h"

#include <stdio.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/engine/case.h"
#include "harness/engine/contact/contact.h"
#include "harness/engine/stages.h"
#include "harness/engine/state.h"

/* What tells two causes of one breach apart. */
enum {
    STORE = 1 << 0,
    RESTORE = 1 << 1,
    COMMUNICATION_RESET = 1 << 2,
    NODE_RESET = 1 << 3,
    POWER_CYCLE = 1 << 4,
    STOP = 1 << 5,
    BLOCK = 1 << 6,
    EXTENDED_ID = 1 << 7,
    GUARD_TIME = 1 << 8,
    SYNC_SETTING = 1 << 9,
    POLLING = 1 << 10,
    HIGH_ID = 1 << 11,
    RESETS = STORE | RESTORE | COMMUNICATION_RESET | NODE_RESET | POWER_CYCLE
};

static const char *const circumstance_names[] = {
    "store", "restore", "reset-communication", "reset-node",   "power-cycle", "stop",
    "block", "29-bit",  "guard-time",          "sync-setting", "polling",     "high-identifier"};

/* The others are mere ways to the rule's subject, of which any seed may find another. */
static uint32_t telling_for(cv_demand demand)
{
    switch (demand) {
    case CV_DEMAND_HEARTBEAT:
        return RESETS | STOP | GUARD_TIME | POLLING;
    case CV_DEMAND_SYNC:
        return RESETS | STOP;
    case CV_DEMAND_TPDO_DUE:
    case CV_DEMAND_RPDO_APPLIED:
        return RESETS | STOP | EXTENDED_ID | HIGH_ID | SYNC_SETTING;
    case CV_DEMAND_FRAMES:
        return EXTENDED_ID;
    case CV_DEMAND_VALUE_KEPT:
    case CV_DEMAND_SDO_SERVES:
    case CV_DEMAND_COUNT:
        return BLOCK;
    case CV_DEMAND_STORED_VALUES:
        return RESTORE;
    case CV_DEMAND_RESET_VALUES:
    case CV_DEMAND_ERROR_RECORD:
    case CV_DEMAND_BOOT_UP:
    case CV_DEMAND_GUARDING:
        return COMMUNICATION_RESET | NODE_RESET | POWER_CYCLE;
    default:
        return 0;
    }
}

static uint32_t circumstances_of_command(uint64_t command)
{
    if (command == CV_NMT_RESET_NODE) {
        return NODE_RESET;
    }
    return (command == CV_NMT_RESET_COMMUNICATION ? COMMUNICATION_RESET : 0U) |
           (command == CV_NMT_STOP ? STOP : 0U);
}

static uint32_t circumstances_of_cob_id(uint64_t cob_id)
{
    if ((cob_id & CV_COB_ID_EXTENDED) != 0) {
        return EXTENDED_ID;
    }
    return (cob_id & CV_ID_MASK) >= CV_ID_SDO_ANSWER ? HIGH_ID : 0;
}

static uint32_t circumstances_of_write(const cv_move *move)
{
    const uint16_t index = cv_index_of(move->address);
    const bool is_cob_id = cv_is_pdo_index(index) && !cv_is_mapping_index(index) &&
                           cv_sub_of(move->address) == CV_PDO_COB_ID;
    return (index == CV_INDEX_STORE ? STORE : 0U) | (index == CV_INDEX_RESTORE ? RESTORE : 0U) |
           (is_cob_id ? circumstances_of_cob_id(move->number) : 0U) |
           (move->address == CV_GUARD_TIME || move->address == CV_LIFE_TIME_FACTOR ? GUARD_TIME
                                                                                   : 0U) |
           (move->address == CV_SYNC_COB_ID ? SYNC_SETTING : 0U);
}

static uint32_t circumstances_of(const cv_test *t, const cv_move *move)
{
    const uint32_t block = move->transfer == CV_BLOCK_TRANSFER ? BLOCK : 0;
    switch (move->kind) {
    case CV_STEP_READ:
        return block | (move->repeats > 0 ? POLLING : 0U);
    case CV_STEP_WRITE:
        return block | circumstances_of_write(move);
    case CV_STEP_NMT:
        return circumstances_of_command(move->number);
    case CV_STEP_POWER_CYCLE:
        return POWER_CYCLE;
    case CV_STEP_SEND:
        if (move->frame.id == CV_ID_NMT) {
            return circumstances_of_command(move->frame.data[0]);
        }
        return move->frame.id == cv_sdo_request_id(t) && move->frame.data[0] >= CV_BLOCK_RECEIVER
                   ? BLOCK
                   : 0;
    default:
        return 0;
    }
}

char *cv_finding_id(const cv_episode_end *end)
{
    cv_text id = {0};
    const char *joint = ".after-";
    cv_text_printf(&id, "explore.%s", end->rule);
    for (size_t i = 0; i < CV_COUNT(circumstance_names); i++) {
        if ((end->circumstances >> i & 1U) != 0) {
            cv_text_printf(&id, "%s%s", joint, circumstance_names[i]);
            joint = "-";
        }
    }
    return cv_text_take(&id);
}

static cv_scenario_step step_of(const cv_move *move, uint8_t bytes[CV_LONGEST_STRING])
{
    const bool has_value = move->kind == CV_STEP_WRITE || move->kind == CV_STEP_INPUT;
    if (move->is_text) {
        for (size_t i = 0; i < move->size; i++) {
            bytes[i] = (uint8_t)('a' + (move->number + i + i / 26) % 26);
        }
    } else {
        cv_put_le(bytes, move->size, move->number);
    }
    return (cv_scenario_step){
        .kind = move->kind,
        .entry = {.address = move->address,
                  .present = has_value,
                  .bytes = has_value ? bytes : NULL,
                  .size = move->size,
                  .number = has_value ? move->number : 0},
        .transfer = move->transfer,
        .frame = move->frame,
        .code = move->kind == CV_STEP_NMT ? (uint32_t)move->number : 0,
    };
}

void cv_episode_tell(const cv_episode *episode, cv_scenario *scenario)
{
    uint8_t bytes[CV_LONGEST_STRING];
    cv_scenario_add(scenario, (cv_scenario_step){.kind = CV_STEP_MODEL});
    for (const cv_move *move = episode->moves; move < episode->moves + episode->count; move++) {
        if (move->repeats > 0) {
            cv_scenario_add(scenario,
                            (cv_scenario_step){.kind = CV_STEP_REPEAT, .code = move->repeats + 1});
        }
        if (move->kind != CV_STEP_WAIT) {
            cv_scenario_add(scenario, step_of(move, bytes));
        }
        if (move->pause_ms > 0) {
            cv_scenario_add(scenario, (cv_scenario_step){.kind = CV_STEP_WAIT,
                                                         .time_ns = move->pause_ms * CV_MS});
        }
        if (move->repeats > 0) {
            cv_scenario_add(scenario, (cv_scenario_step){.kind = CV_STEP_END});
        }
    }
}

bool cv_play_move(cv_playing *playing, cv_move move)
{
    cv_test *t = playing->t;
    if (playing->played.count == CV_MOST_MOVES) {
        return true;
    }
    uint8_t bytes[CV_LONGEST_STRING];
    const cv_scenario_step step = step_of(&move, bytes);
    playing->played.moves[playing->played.count++] = move;
    playing->end.circumstances |= circumstances_of(t, &move);
    bool is_refused = false;
    for (uint32_t i = 0; i <= move.repeats; i++) {
        playing->end.actions++;
        is_refused = move.kind != CV_STEP_WAIT && cv_observer_take(t, playing->observer, &step);
        cv_observer_judge(t, playing->observer);
        if (move.pause_ms > 0) {
            cv_wait(t, move.pause_ms * CV_MS);
            cv_observer_judge(t, playing->observer);
        }
    }
    return is_refused;
}

static void begin(cv_test *t, void *context)
{
    cv_observer_begin(t, context);
}

cv_ending cv_play_episode(cv_playing *playing, cv_action *moves, void *context)
{
    cv_episode_end *end = &playing->end;
    playing->played.count = 0;
    *end = (cv_episode_end){.demand = CV_DEMAND_COUNT};
    cv_ending ending = cv_try(playing->t, begin, playing->observer);
    if (ending.verdict != CV_PASS) {
        snprintf(end->text, sizeof end->text, "%s", ending.message);
        return ending;
    }
    ending = cv_try(playing->t, moves, context);
    const cv_breach *breach = cv_model_breach(playing->observer->model);
    if (ending.verdict == CV_ERROR || (ending.verdict == CV_FAIL && breach != NULL)) {
        const bool is_lost = ending.verdict == CV_ERROR;
        end->demand = is_lost ? CV_DEMAND_COUNT : breach->demand;
        snprintf(end->rule, sizeof end->rule, "%s", is_lost ? "node-lost" : breach->rule);
        snprintf(end->text, sizeof end->text, "%s", ending.message);
    }
    end->circumstances &= telling_for(end->demand);
    return ending;
}

typedef struct {
    cv_playing *playing;
    const cv_episode *episode;
} replay;

static void replay_moves(cv_test *t, void *context)
{
    (void)t;
    const replay *again = context;
    for (size_t i = 0; i < again->episode->count; i++) {
        cv_play_move(again->playing, again->episode->moves[i]);
    }
}

cv_ending cv_replay_episode(cv_playing *playing, const cv_episode *episode)
{
    return cv_play_episode(playing, replay_moves, &(replay){playing, episode});
}

void cv_conclude_episode(cv_test *t, cv_ending ending)
{
    if (cv_is_renewed_by_power(t)) {
        cv_case_close(t);
        return;
    }
    const cv_attempt *attempt = t->current->attempt;
    cv_case_conclude(t, ending);
    t->run->problem = cv_other_master_problem(t, attempt->result.first_record);
    if (t->run->problem == NULL && !attempt->restored) {
        t->run->problem =
            cv_format("the exploration ended: %s",
                      t->link.lost ? t->link.error.text : "no reset brings the node back");
    }
}

bool cv_try_episode(cv_playing *playing, cv_action *moves, void *context)
{
    cv_test *t = playing->t;
    if (t->run->problem != NULL) {
        return false;
    }
    const size_t first_record = t->run->trace.count;
    cv_attempt attempt;
    cv_case_open(t, NULL, &attempt);
    const cv_ending ending = cv_play_episode(playing, moves, context);
    const bool can_go_on = playing->end.rule[0] != '\0' || playing->end.text[0] == '\0';
    cv_conclude_episode(t, ending);
    cv_attempt_free(&attempt);
    if (t->run->problem != NULL) {
        return false;
    }
    t->run->trace.count = first_record;
    return can_go_on;
}

bool cv_retry_episode(cv_playing *playing, const cv_episode *episode)
{
    return cv_try_episode(playing, replay_moves, &(replay){playing, episode});
}
