/* The steps of a scenario that judge the node. Its times are the user's, and get no tolerance. */
#include <string.h>

#include "harness/engine/case.h"
#include "harness/engine/scenario/player.h"

#define OUTPUT_POLL_NS CV_MS

enum {
    LONGEST_VALUE_SHOWN = 200
};

static const char *value_text(cv_test *t, const cv_step_value *value)
{
    const char *text = cv_keep(t, cv_step_value_text(value, cv_dictionary_of(t)));
    return strlen(text) > LONGEST_VALUE_SHOWN
               ? cv_say(t, "%.*s... (%zu bytes)", LONGEST_VALUE_SHOWN, text, value->size)
               : text;
}

static const char *number_text(cv_test *t, const cv_step_value *like, uint64_t number)
{
    uint8_t bytes[sizeof number];
    const size_t size = cv_min(like->size, sizeof bytes);
    cv_put_le(bytes, size, number);
    cv_step_value value = *like;
    value.bytes = bytes;
    value.number = cv_get_le(bytes, size);
    value.ignored = 0;
    return value_text(t, &value);
}

static bool agrees(const cv_step_value *expected, uint64_t number, unsigned bits)
{
    return ((expected->number ^ number) & ~expected->ignored & cv_mask(bits)) == 0;
}

static void judge_abort(cv_test *t, const cv_scenario_step *step, cv_reply reply)
{
    const char *expected = "an abort";
    bool is_listed = step->abort_codes[0] == 0;
    for (size_t i = 0; i < CV_MOST_ABORT_CODES && step->abort_codes[i] != 0; i++) {
        is_listed = is_listed || step->abort_codes[i] == reply.abort_code;
        expected = i == 0 ? cv_abort_text(t, step->abort_codes[i])
                          : cv_say(t, "%s or %08Xh", expected, step->abort_codes[i]);
    }
    if (reply.status != CV_SDO_ABORTED || !is_listed) {
        cv_mismatch(
            t,
            cv_say(t, "%s %s is %s", reply.is_write ? "writing" : "reading",
                   cv_name_of(t, reply.address),
                   reply.status == CV_SDO_ABORTED ? "refused with the wrong code" : "not refused"),
            expected, cv_reply_text(t, reply), NULL);
    }
}

static void judge_value(cv_test *t, const cv_step_value *expected, cv_reply reply)
{
    cv_step_value observed = {.address = expected->address,
                              .type = expected->type,
                              .present = true,
                              .bytes = reply.bytes,
                              .size = reply.size};
    if (reply.expedited && !reply.sized) {
        observed.size = cv_min(observed.size, expected->size);
    }
    if (expected->type == CV_VISIBLE_STRING) { /* many nodes pad a string with zeros */
        while (observed.size > expected->size && observed.bytes[observed.size - 1] == '\0') {
            observed.size--;
        }
    }
    observed.number = cv_get_le(observed.bytes, observed.size);
    if (observed.size != expected->size ||
        (expected->ignored != 0 ? !agrees(expected, observed.number, CV_PDO_BITS)
                                : memcmp(observed.bytes, expected->bytes, observed.size) != 0)) {
        cv_mismatch(t, cv_say(t, "wrong value of %s", cv_name_of(t, expected->address)),
                    value_text(t, expected),
                    observed.size == expected->size
                        ? value_text(t, &observed)
                        : cv_say(t, "%s, in %zu bytes instead of %zu", value_text(t, &observed),
                                 observed.size, expected->size),
                    NULL);
    }
}

void cv_judge_transfer(cv_test *t, const cv_scenario_step *step, cv_reply reply)
{
    if (step->aborts) {
        judge_abort(t, step, reply);
        return;
    }
    if (step->may_abort && reply.status == CV_SDO_ABORTED) {
        return;
    }
    cv_expect_done(t, reply);
    if (step->kind == CV_STEP_READ && step->entry.present) {
        judge_value(t, &step->entry, reply);
    }
}

/* The moment from which a step looks at that identifier. */
static cv_seen start_on(const cv_player *player, uint32_t id)
{
    const cv_seen *taken = &player->taken[id];
    const bool is_later = taken->next_record != player->action.next_record
                              ? taken->next_record > player->action.next_record
                              : taken->at_ns > player->action.at_ns;
    return is_later ? *taken : player->action;
}

static bool carries_values(cv_test *t, const cv_player *player, const cv_frame *frame)
{
    const cv_scenario_step *step = player->step;
    for (size_t i = 0; i < step->field_count; i++) {
        const cv_pdo_field field = cv_player_field(t, player, step->fields[i].address);
        if (field.offset + field.bits > 8U * frame->length ||
            !agrees(&step->fields[i], cv_field_get(field, frame->data, frame->length),
                    field.bits)) {
            return false;
        }
    }
    return true;
}

static bool matches(cv_test *t, const cv_player *player, const cv_frame *frame)
{
    const cv_scenario_step *step = player->step;
    if (frame->flags != step->frame.flags) {
        return false;
    }
    if (step->pdo != 0 || step->any_data) {
        return carries_values(t, player, frame);
    }
    for (size_t i = 0; frame->flags == 0 && i < step->frame.length; i++) {
        if (((frame->data[i] ^ step->frame.data[i]) & ~step->ignored[i]) != 0) {
            return false;
        }
    }
    return frame->length == step->frame.length;
}

static const char *subject_of(cv_test *t, const cv_player *player)
{
    const cv_played_pdo *played = cv_player_pdo(player, player->step->pdo);
    return played != NULL ? played->pdo.name : cv_say(t, "frame on %03Xh", cv_player_id(t, player));
}

static const char *sighting(cv_test *t, const cv_player *player, cv_seen start, cv_seen seen)
{
    const cv_scenario_step *step = player->step;
    const char *text = cv_say(t, "%s after %.3f ms", cv_frame_text(t, &seen.frame),
                              cv_to_ms(cv_between(start, seen).ns));
    for (size_t i = 0; i < step->field_count; i++) {
        const cv_step_value *field = &step->fields[i];
        const uint64_t number = cv_field_get(cv_player_field(t, player, field->address),
                                             seen.frame.data, seen.frame.length);
        text = cv_say(t, "%s, %04X:%02X = %s", text, CV_ADDRESS_PARTS(field->address),
                      number_text(t, field, number));
    }
    return text;
}

static _Noreturn void miss(cv_test *t, const cv_player *player, const char *message, cv_seen start,
                           cv_seen seen)
{
    const char *line = cv_keep(t, cv_step_text(player->step, cv_dictionary_of(t)));
    if (seen.found) {
        cv_point_at(t, seen);
    }
    t->current->attempt->timed = true; /* a late host can feign any of these */
    cv_mismatch(t, message, player->step->kind == CV_STEP_EXPECT ? strchr(line, ' ') + 1 : line,
                seen.found ? sighting(t, player, start, seen)
                           : cv_say(t, "none in %.0f ms", cv_to_ms(cv_between(start, seen).ns)),
                NULL);
}

/* The next frame after `last` that has begun by the deadline. It may take that long to end. */
static cv_seen next_by(cv_test *t, cv_seen last, uint32_t id, uint64_t deadline_ns)
{
    const cv_seen seen =
        cv_next(t, last, id, deadline_ns + cv_frames_ns(t, 1) - cv_min(last.at_ns, deadline_ns));
    return seen.found && seen.at_ns <= deadline_ns ? seen : (cv_seen){.at_ns = deadline_ns};
}

void cv_play_expect(cv_test *t, cv_player *player)
{
    const cv_scenario_step *step = player->step;
    const uint32_t id = cv_player_id(t, player);
    const cv_seen start = start_on(player, id);
    const uint64_t deadline_ns =
        start.at_ns + (step->time_ns != 0 ? step->time_ns : step->earliest_ns + cv_patience_ns(t));
    for (size_t i = 0; i < step->field_count; i++) {
        cv_player_field(t, player, step->fields[i].address);
    }
    cv_seen other = {0};
    cv_seen seen = next_by(t, start, id, deadline_ns);
    while (seen.found && !matches(t, player, &seen.frame)) {
        other = seen;
        seen = step->is_next ? (cv_seen){0} : next_by(t, seen, id, deadline_ns);
    }
    if (!seen.found) {
        miss(t, player, cv_say(t, "%s %s", other.found ? "wrong" : "no", subject_of(t, player)),
             start, other.found ? other : seen);
    }
    if (cv_between(start, seen).ns < step->earliest_ns) {
        miss(t, player, cv_say(t, "early %s", subject_of(t, player)), start, seen);
    }
    player->taken[id] = seen;
}

/* What a silence shows is for the user to decide, so it needs no control. */
void cv_play_silence(cv_test *t, cv_player *player)
{
    const uint32_t id = cv_player_id(t, player);
    const cv_seen start = start_on(player, id);
    const uint64_t end_ns = start.at_ns + player->step->time_ns;
    const cv_seen seen = next_by(t, start, id, end_ns);
    if (seen.found) {
        miss(t, player, cv_say(t, "unexpected %s", subject_of(t, player)), start, seen);
    }
    player->taken[id] = (cv_seen){.next_record = start.next_record, .at_ns = end_ns};
}

void cv_play_output(cv_test *t, const cv_player *player)
{
    const cv_step_value *expected = &player->step->entry;
    const uint64_t limit_ns =
        player->step->time_ns != 0 ? player->step->time_ns : cv_patience_ns(t);
    const char *name = cv_name_of(t, expected->address);
    uint64_t value = 0;
    while (cv_get_output(t, expected->address, &value)) {
        const uint64_t passed_ns = cv_between(player->action, cv_now(t)).ns;
        if (agrees(expected, value, 8 * (unsigned)expected->size)) {
            return;
        }
        if (passed_ns >= limit_ns) {
            cv_mismatch(t, cv_say(t, "wrong output %s after %.0f ms", name, cv_to_ms(passed_ns)),
                        value_text(t, expected), number_text(t, expected, value), NULL);
        }
        cv_wait(t, cv_min(OUTPUT_POLL_NS, limit_ns - passed_ns));
    }
    cv_skip(t, "covet cannot see %s from outside the node", name);
}

/*
 * Unlike cv_watch_state(), this needs no preparation and leaves none behind, because the scenario
 * may have its own plans for the heartbeat. Not `found` if the node reports no state.
 */
static cv_seen state_report(cv_test *t, bool answers, cv_seen start)
{
    const uint32_t id = cv_error_control_id(t);
    const cv_traits *traits = cv_traits_of(t);
    const uint64_t period_ms = answers ? cv_get_or(t, CV_HEARTBEAT_TIME, 0) : 0;
    if (period_ms != 0) {
        return cv_next(t, cv_now(t), id, period_ms * CV_MS + cv_patience_ns(t));
    }
    if (answers && traits->state_source == CV_STATE_BY_HEARTBEAT &&
        cv_can_write(t, CV_HEARTBEAT_TIME)) {
        cv_write(t, CV_HEARTBEAT_TIME, traits->watch_ms);
        const cv_seen heartbeat = cv_next(t, start, id, 2 * cv_patience_ns(t));
        cv_write(t, CV_HEARTBEAT_TIME, 0);
        return heartbeat;
    }
    const cv_seen heartbeat = cv_next(t, start, id, cv_between(start, cv_now(t)).ns);
    return heartbeat.found || !cv_has(t, CV_GUARD_TIME) ? heartbeat : cv_try_guard(t).answer;
}

void cv_play_state(cv_test *t, cv_player *player)
{
    const uint8_t expected = (uint8_t)player->step->code;
    cv_wait_after(t, player->action, cv_settle_ns(t));
    const cv_seen start = cv_now(t);
    const bool answers = cv_answers_within(t, cv_patience_ns(t));
    const cv_seen report = state_report(t, answers, start);
    const uint8_t state = report.frame.data[0] & CV_STATE_MASK;
    player->taken[cv_error_control_id(t)] = cv_now(t);
    if (report.found ? state != expected : answers || expected != CV_STOPPED) {
        cv_point_at(t, report);
        cv_mismatch(t, "wrong state", cv_state_name(expected),
                    report.found ? cv_say(t, "%s (%02Xh)", cv_state_name(state), state)
                    : answers    ? "neither a heartbeat nor an answer to guarding"
                                 : "no answer to an SDO request, as in Stopped",
                    NULL);
    }
}
