#include "harness/engine/judge/passive.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/engine/case.h"
#include "harness/engine/contact/bus_map.h"
#include "harness/engine/state.h"
#include "harness/trace/rules.h"

/* A check's start, or a power cycle where `check` is NULL. */
typedef struct {
    size_t record;
    uint64_t at_ns;
    const cv_check *check;
} milestone;

struct cv_watch {
    cv_rules *rules; /* NULL in a run without passive checks */
    size_t records_taken;
    milestone *milestones;
    size_t milestone_count;
    size_t milestone_capacity;
    size_t milestones_taken;
    bool toured;
};

void cv_passive_enter(cv_test *t, const cv_check *check)
{
    cv_watch *w = t->watch;
    w->milestones =
        cv_grow(w->milestones, &w->milestone_capacity, w->milestone_count + 1, sizeof(milestone));
    w->milestones[w->milestone_count++] =
        (milestone){t->run->trace.count, cv_link_now_ns(&t->link), check};
}

cv_watch *cv_watch_create(void)
{
    return cv_alloc(1, sizeof(cv_watch));
}

void cv_watch_destroy(cv_watch *w)
{
    cv_rules_destroy(w->rules);
    free(w->milestones);
    free(w);
}

static void catch_up(const cv_test *t)
{
    cv_watch *w = t->watch;
    const cv_trace *trace = &t->run->trace;
    for (; w->records_taken < trace->count; w->records_taken++) {
        while (w->milestones_taken < w->milestone_count &&
               w->milestones[w->milestones_taken].record <= w->records_taken) {
            const milestone *next = &w->milestones[w->milestones_taken++];
            if (next->check == NULL) {
                cv_rules_power_cycle(w->rules, next->at_ns);
            }
        }
        cv_rules_take(w->rules, &trace->records[w->records_taken]);
    }
}

static bool has_passive(const cv_selection *selection)
{
    for (size_t i = 0; i < selection->count; i++) {
        if (cv_check_is_passive(selection->checks[i])) {
            return true;
        }
    }
    return false;
}

static void learn_cob_ids(cv_test *t, void *context)
{
    const cv_dictionary *dictionary = cv_dictionary_of(t);
    for (size_t i = 0; dictionary != NULL && i < dictionary->entry_count; i++) {
        const cv_entry *entry = &dictionary->entries[i];
        if (entry->default_value.present || entry->address == CV_NMT_STARTUP) {
            cv_rules_describe(context, cv_node_id(t), entry->address,
                              (uint32_t)entry->default_value.number);
        }
        if (cv_rules_follow(entry->address) && cv_index_of(entry->address) < CV_INDEX_RPDO) {
            cv_try_read(t, entry->address);
        }
    }
}

void cv_passive_begin(cv_test *t, const cv_selection *selection)
{
    cv_watch *w = t->watch;
    if (!has_passive(selection) && !has_passive(&t->settings.catalogue.checks)) {
        return;
    }
    /* The survey sees a slow node's latency only to within one of its state reports. */
    w->rules = cv_rules_create((cv_rules_setup){
        .node_id = cv_node_id(t),
        .reaction_ns = cv_settle_ns(t) + (t->link.bus.real_clock ? 100 : 20) * CV_MS,
    });
    const bool learnt = cv_succeeds(t, learn_cob_ids, w->rules);
    catch_up(t);
    if (learnt && memchr(t->bus_map->neighbours, true, sizeof t->bus_map->neighbours) == NULL) {
        cv_rules_assume_alone(w->rules);
    }
}

bool cv_is_first_rule(cv_test *t)
{
    const bool is_first = !t->watch->toured;
    t->watch->toured = true;
    return is_first;
}

static const cv_rule_score *score_of(cv_test *t, const cv_check *check)
{
    cv_watch *w = t->watch;
    catch_up(t);
    return cv_rules_score(w->rules, cv_rule_of(check), cv_node_id(t));
}

bool cv_passive_is_broken(cv_test *t, const cv_check *check)
{
    return t->watch->rules != NULL && cv_check_is_passive(check) &&
           score_of(t, check)->breaches > 0;
}

/* NULL for the first contact. */
static const cv_check *occasion_of(const cv_watch *w, uint64_t record)
{
    const cv_check *occasion = NULL;
    for (size_t i = 0; i < w->milestone_count && w->milestones[i].record <= record; i++) {
        occasion = w->milestones[i].check != NULL ? w->milestones[i].check : occasion;
    }
    return occasion;
}

void cv_expect_rule_kept(cv_test *t)
{
    const cv_check *check = t->current->result->check;
    const cv_rule_info *info = cv_rule_info_of(cv_rule_of(check));
    const cv_rule_score *score = score_of(t, check);
    t->current->step[0] = '\0';
    if (score->breaches == 0) {
        if (score->judged == 0) {
            cv_skip(t, "the run showed no %s", info->subject);
        }
        cv_figure_add(t, "judged", (double)score->judged, "frames");
        return;
    }
    const cv_check *occasion = occasion_of(t->watch, score->position);
    t->current->result->occasion =
        occasion != NULL && !cv_check_is_passive(occasion) ? occasion : NULL;
    const char *message =
        cv_say(t, "%s: %s at %.6f s, during %s (%" PRIu64 " in the whole run)", score->message,
               cv_frame_text(t, &score->record.frame), cv_to_seconds(score->record.end_ns),
               occasion != NULL ? occasion->id : "the first contact", score->breaches);
    if (!info->only_warns ||
        (info->fails_since != CV_EDITION_UNKNOWN && cv_edition_of(t) >= info->fails_since)) {
        cv_fail(t, "%s", message);
    }
    cv_warn(t, "%s", message);
}

void cv_passive_point_at_breach(cv_test *t, cv_result *result)
{
    if ((result->verdict == CV_FAIL || result->verdict == CV_WARN) &&
        cv_passive_is_broken(t, result->check)) {
        const size_t at = (size_t)score_of(t, result->check)->position;
        result->first_record = at - cv_min(at, CV_RECORDS_BEFORE_BREACH);
        result->marks = (cv_marks){.offending = at + 1, .id = t->run->trace.records[at].frame.id};
        result->end_record = cv_min(at + 1 + CV_RECORDS_AFTER_BREACH, t->run->trace.count);
    }
}
