/* Makes an episode as short and as plain as it can be while it breaks the same rule. */
#include <string.h>

#include "harness/base/interrupt.h"
#include "harness/engine/explore/episode.h"

enum {
    MOST_TRIES = 600
};

typedef struct {
    cv_playing *playing;
    cv_episode *best;
    cv_episode_end *end;
    unsigned tries;
} shrinking;

/* What was played ends with the breach, and so may be shorter than the candidate. */
static bool adopt_if_it_fails(shrinking *s, const cv_episode *candidate)
{
    if (s->tries++ >= MOST_TRIES || cv_interrupted() || !cv_retry_episode(s->playing, candidate) ||
        strcmp(s->playing->end.rule, s->end->rule) != 0) {
        return false;
    }
    *s->best = s->playing->played;
    *s->end = s->playing->end;
    return true;
}

/* With `keeps_time`, the move before them takes over their pauses. */
static bool try_without(shrinking *s, size_t from, size_t count, bool keeps_time)
{
    cv_episode candidate = *s->best;
    uint32_t pause_ms = 0;
    for (size_t i = from; i < from + count; i++) {
        pause_ms += candidate.moves[i].pause_ms * (candidate.moves[i].repeats + 1);
        pause_ms += candidate.moves[i].kind == CV_STEP_NMT
                        ? (uint32_t)(cv_settle_ns(s->playing->t) / CV_MS)
                        : 0;
    }
    if (keeps_time && (from == 0 || pause_ms == 0 || candidate.moves[from - 1].repeats > 0)) {
        return false;
    }
    if (keeps_time) {
        candidate.moves[from - 1].pause_ms += pause_ms;
    }
    candidate.count -= count;
    memmove(&candidate.moves[from], &candidate.moves[from + count],
            (candidate.count - from) * sizeof(cv_move));
    return adopt_if_it_fails(s, &candidate);
}

static bool take_out(shrinking *s, size_t count)
{
    bool has_shrunk = false;
    for (size_t from = 0; from + count <= s->best->count;) {
        if (try_without(s, from, count, false) ||
            (count == 1 && try_without(s, from, count, true))) {
            has_shrunk = true;
        } else {
            from += count > 2 ? count : 1;
        }
    }
    return has_shrunk;
}

static bool make_plainer(cv_move *move)
{
    if (move->transfer != CV_USUAL_TRANSFER) {
        move->transfer = CV_USUAL_TRANSFER;
    } else if (move->kind == CV_STEP_POWER_CYCLE) {
        move->kind = CV_STEP_NMT;
        move->number = CV_NMT_RESET_NODE;
    } else if (move->kind == CV_STEP_NMT && move->number == CV_NMT_RESET_NODE) {
        move->number = CV_NMT_RESET_COMMUNICATION;
    } else if (move->kind == CV_STEP_NMT && move->number == CV_NMT_STOP) {
        move->number = CV_NMT_ENTER_PRE_OPERATIONAL;
    } else if (move->kind == CV_STEP_SEND && move->frame.id == CV_ID_NMT) {
        *move = (cv_move){.kind = CV_STEP_NMT,
                          .number = move->frame.data[0],
                          .pause_ms = move->pause_ms,
                          .recipe = move->recipe};
    } else if (move->repeats > 0 && move->kind == CV_STEP_READ) {
        *move =
            (cv_move){.kind = CV_STEP_WAIT, .pause_ms = (move->pause_ms + 1) * (move->repeats + 1)};
    } else {
        return false;
    }
    return true;
}

static bool drop_pause(cv_move *move)
{
    /* Without its pause, the next request would overtake the answer. */
    const bool is_request = move->kind == CV_STEP_SEND &&
                            (move->frame.id & ~(uint32_t)CV_HIGHEST_NODE_ID) == CV_ID_SDO_REQUEST;
    const bool has_pause = move->pause_ms > 0 && move->kind != CV_STEP_WAIT && !is_request;
    move->pause_ms = 0;
    return has_pause;
}

static bool repeat_less(cv_move *move)
{
    const bool repeats = move->repeats > 0;
    move->repeats /= 2;
    return repeats;
}

static bool change_each(shrinking *s, bool (*change)(cv_move *))
{
    bool has_changed = false;
    for (size_t i = 0; i < s->best->count;) {
        cv_episode candidate = *s->best;
        if (change(&candidate.moves[i]) && adopt_if_it_fails(s, &candidate)) {
            has_changed = true;
        } else {
            i++;
        }
    }
    return has_changed;
}

bool cv_shrink(cv_playing *playing, cv_episode *episode, cv_episode_end *end)
{
    shrinking s = {playing, episode, end, 0};
    const cv_episode whole = *episode;
    if (!adopt_if_it_fails(&s, &whole)) {
        return false;
    }
    /* Each repetition of a hang costs seconds, so the likeliest cause is tried first. */
    for (size_t kept = 1; end->demand == CV_DEMAND_COUNT && kept < episode->count; kept *= 2) {
        try_without(&s, 0, episode->count - kept, false);
    }
    for (size_t count = episode->count / 2; count > 2; count /= 2) {
        take_out(&s, count);
    }
    while (take_out(&s, 1) || take_out(&s, 2) || change_each(&s, make_plainer)) {
    }
    change_each(&s, repeat_less);
    change_each(&s, drop_pause);
    return true;
}
