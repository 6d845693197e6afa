/* Keeps the time, hands each frame to its service, and notes the first breach. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/can/wire.h"
#include "harness/master/sdo.h"
#include "harness/model/state.h"

cv_model *cv_model_create(const cv_model_setup *setup)
{
    cv_model *m = cv_alloc(1, sizeof *m);
    m->setup = *setup;
    cv_values_create(m);
    cv_pdos_create(m);
    cv_model_begin(m, 0);
    return m;
}

void cv_model_destroy(cv_model *m)
{
    if (m != NULL) {
        cv_rules_destroy(m->rules);
        free(m->slots);
        free(m);
    }
}

const cv_breach *cv_model_breach(const cv_model *m)
{
    return m->has_breach ? &m->breach : NULL;
}

void cv_model_tally_add(cv_model_tally *sum, const cv_model_tally *part)
{
    for (size_t i = 0; i < CV_DEMAND_COUNT; i++) {
        sum->judged[i] += part->judged[i];
    }
    for (size_t i = 0; i < CV_TOLERANCE_COUNT; i++) {
        sum->tolerated[i] += part->tolerated[i];
    }
}

void cv_model_take_tally(cv_model *m, cv_model_tally *sum)
{
    cv_model_tally_add(sum, &m->tally);
    m->tally = (cv_model_tally){0};
}

void cv_object_to(cv_model *m, cv_demand demand, const char *subject, uint32_t id,
                  const char *format, ...)
{
    if (m->has_breach || m->is_blind) {
        return;
    }
    cv_breach *breach = &m->breach;
    m->has_breach = true;
    *breach = (cv_breach){.demand = demand,
                          .position = m->position,
                          .has_frame = m->frame != NULL,
                          .id = m->frame != NULL ? m->frame->id : id};
    snprintf(breach->rule, sizeof breach->rule, "%s%s%s", cv_demand_info_of(demand)->id,
             subject[0] != '\0' ? "." : "", subject);
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(breach->text, sizeof breach->text, format, arguments);
    va_end(arguments);
}

size_t cv_model_record_situations(cv_model *m, cv_situations *set)
{
    m->situations = set;
    return m->situations_added;
}

void cv_note_situation(cv_model *m, cv_demand demand, uint32_t state, uint32_t event)
{
    m->tally.judged[demand] += !m->has_breach && !m->is_blind;
    if (m->situations != NULL && !m->has_breach) {
        const uint64_t key = (uint64_t)demand << 56 ^ (uint64_t)event << 28 ^ state;
        const uint64_t mixed = (key ^ key >> 31) * UINT64_C(0x9E3779B97F4A7C15);
        uint64_t *word = &m->situations->words[(mixed >> 40) % CV_SITUATION_WORDS];
        const uint64_t bit = UINT64_C(1) << (mixed >> 58);
        m->situations_added += (*word & bit) == 0;
        *word |= bit;
    }
}

size_t cv_situations_merge(cv_situations *all, const cv_situations *some)
{
    size_t added = 0;
    for (size_t i = 0; i < CV_SITUATION_WORDS; i++) {
        const uint64_t fresh = some->words[i] & ~all->words[i];
        if (fresh != 0) {
            added += (size_t)__builtin_popcountll(fresh);
            all->words[i] |= fresh;
        }
    }
    return added;
}

static void configure_pdos(cv_model *m, uint16_t index)
{
    for (cv_pdo_model *pdo = m->tpdos; pdo < m->tpdos + m->tpdo_count; pdo++) {
        if (pdo->index == (index & ~CV_PDO_LIMIT)) {
            cv_pdo_reload(m, pdo);
            cv_tpdo_restart(m, pdo);
        }
    }
    for (cv_pdo_model *pdo = m->rpdos; pdo < m->rpdos + m->rpdo_count; pdo++) {
        if (pdo->index == (index & ~CV_PDO_LIMIT)) {
            cv_pdo_reload(m, pdo);
            cv_rpdo_restart(m, pdo);
        }
    }
}

void cv_model_configure(cv_model *m, uint16_t index)
{
    switch (CV_AT(index, 0)) {
    case CV_SYNC_COB_ID:
    case CV_CYCLE_PERIOD:
    case CV_SYNC_WINDOW:
    case CV_SYNC_OVERFLOW:
        cv_sync_configure(m);
        break;
    case CV_HEARTBEAT_TIME:
        cv_heartbeat_configure(m);
        cv_guarding_configure(m);
        break;
    case CV_GUARD_TIME:
    case CV_LIFE_TIME_FACTOR:
        cv_guarding_configure(m);
        break;
    case CV_EMCY_COB_ID:
    case CV_EMCY_INHIBIT_TIME:
        cv_emcy_configure(m);
        break;
    case CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, 0):
        cv_heartbeat_configure_consumers(m);
        break;
    case CV_AT(CV_INDEX_SDO_SERVER + 1, 0):
        cv_sdo_model_configure(m);
        break;
    default:
        configure_pdos(m, index);
    }
}

void cv_model_restate(cv_model *m)
{
    for (size_t i = 0; i < m->tpdo_count; i++) {
        cv_tpdo_restart(m, &m->tpdos[i]);
    }
    for (size_t i = 0; i < m->rpdo_count; i++) {
        cv_rpdo_restart(m, &m->rpdos[i]);
    }
    cv_sync_restate(m);
    cv_sdo_model_restate(m);
}

void cv_model_restart(cv_model *m)
{
    m->on = (cv_services){.lss = {.may_wait = true, .may_configure = true}};
    for (size_t i = 0; i < CV_MODEL_SERVERS; i++) {
        memset(&m->servers[i], 0, offsetof(cv_server_model, bytes));
    }
    for (size_t i = 0; i < m->tpdo_count; i++) {
        m->tpdos[i] = (cv_pdo_model){.index = m->tpdos[i].index};
        cv_pdo_reload(m, &m->tpdos[i]);
    }
    for (size_t i = 0; i < m->rpdo_count; i++) {
        m->rpdos[i] = (cv_pdo_model){.index = m->rpdos[i].index};
        cv_pdo_reload(m, &m->rpdos[i]);
    }
    cv_sdo_model_configure(m);
    cv_sync_configure(m);
    cv_emcy_configure(m);
    cv_heartbeat_configure(m);
    cv_heartbeat_configure_consumers(m);
    cv_guarding_configure(m);
    m->on.emcy.may_stand = cv_parameter(m, CV_ERROR_REGISTER, 0) != 0;
}

static void begin_rules(cv_model *m)
{
    const uint8_t node_id = m->setup.node_id;
    cv_rules_destroy(m->rules);
    m->rules = cv_rules_create((cv_rules_setup){
        .node_id = node_id, .reaction_ns = 2 * m->setup.reaction_ns + m->setup.noise_ns});
    bool knows_all = true;
    for (const cv_slot *slot = m->slots; slot->entry != NULL; slot++) {
        const cv_address address = slot->entry->address;
        if (slot->adopted.known && cv_index_of(address) < CV_INDEX_VENDOR) {
            cv_rules_describe(m->rules, node_id, address, (uint32_t)slot->adopted.number);
        } else if (slot->is_judged && cv_rules_follow(address)) {
            knows_all = false;
        }
    }
    if (knows_all && m->is_blank) {
        cv_rules_assume_alone(m->rules);
    }
}

void cv_model_begin(cv_model *m, uint64_t now_ns)
{
    for (cv_slot *slot = m->slots; slot->entry != NULL; slot++) {
        slot->now = slot->at_boot = (cv_candidates){.first = slot->adopted};
        slot->settles_ns = slot->written_ns = 0;
        slot->blame = CV_DEMAND_VALUE_KEPT;
        slot->was_stored = false;
    }
    m->has_breach = m->is_blind = m->is_restoring = false;
    m->position = 0;
    m->now_ns = now_ns;
    m->busy_from_ns = m->busy_until_ns = m->held_until_ns = m->stimulus_ns = 0;
    m->nmt = (cv_nmt_model){.states = CV_IN_PRE_OPERATIONAL};
    begin_rules(m);
    cv_model_restart(m);
    m->on.control.toggle = -1;
    m->on.sync.next_counter = 0;
}

static void advance(cv_model *m, uint64_t now_ns)
{
    m->now_ns = cv_max(m->now_ns, now_ns);
    cv_nmt_advance(m);
    if (m->nmt.reset != CV_NO_RESET) {
        return;
    }
    if (cv_is_being_written(m, CV_INDEX_STORE) || cv_is_being_written(m, CV_INDEX_RESTORE)) {
        m->held_until_ns = cv_reacted_ns(m);
    }
    /* Errors come first, since they may excuse the frames that the others miss. */
    cv_rpdos_advance(m);
    cv_guarding_advance(m);
    cv_heartbeat_advance(m);
    cv_sync_advance(m);
    cv_emcy_advance(m);
    cv_tpdos_advance(m);
    cv_sdo_model_advance(m);
}

void cv_model_idle(cv_model *m, uint64_t until_ns)
{
    /* A frame that has begun by then is not yet among the records. */
    const uint64_t frame_ns = cv_bits_to_ns(CV_LONGEST_FRAME_BITS, m->setup.bitrate);
    if (until_ns > m->now_ns + frame_ns) {
        advance(m, until_ns - frame_ns);
    }
}

void cv_model_power_cycle(cv_model *m, uint64_t at_ns)
{
    cv_model_idle(m, at_ns);
    m->now_ns = cv_max(m->now_ns, at_ns);
    cv_rules_power_cycle(m->rules, at_ns);
    cv_nmt_expect_boot_up(m, CV_POWER_ON);
}

void cv_model_input(cv_model *m, uint64_t at_ns, cv_address address, uint64_t value)
{
    cv_model_idle(m, at_ns);
    m->stimulus_ns = m->now_ns = cv_max(m->now_ns, at_ns);
    cv_slot *slot = cv_slot_at(m, address);
    if (slot == NULL || !slot->is_kept) {
        cv_values_forget_outputs(m);
        return;
    }
    const bool changes = cv_slot_is_sure(m, slot) && slot->now.first.number != value;
    cv_slot_set(slot, value, CV_DEMAND_VALUE_KEPT);
    slot->settles_ns = cv_reacted_ns(m);
    slot->at_boot.first.known = false;
    cv_tpdos_take_input(m, changes ? slot : NULL);
}

static bool is_error_control(const cv_frame *frame)
{
    return (cv_frame_key(frame) & ~(uint32_t)CV_HIGHEST_NODE_ID) == CV_ID_ERROR_CONTROL;
}

static bool is_upload(const cv_frame *request)
{
    return request->data[0] == CV_SDO_UPLOAD;
}

static void take_from_master(cv_model *m, const cv_frame *frame)
{
    const uint32_t key = cv_frame_key(frame);
    const bool is_remote = (frame->flags & CV_FRAME_REMOTE) != 0;
    const bool is_sync = !is_remote && cv_names(m->on.sync.cob_id, frame);
    m->stimulus_ns = is_sync ? m->stimulus_ns : m->now_ns;
    if (key != CV_ID_SDO_REQUEST + (uint32_t)m->setup.node_id || !is_upload(frame)) {
        cv_emcy_take_stimulus(m);
    }
    if (is_remote) {
        if (key == CV_ID_ERROR_CONTROL + (uint32_t)m->setup.node_id) {
            cv_guarding_take_request(m);
        }
        cv_tpdos_take_remote(m, frame);
    } else if (key == CV_ID_NMT) {
        cv_nmt_take_command(m, frame);
    } else if (key == CV_ID_LSS_REQUEST) {
        cv_lss_model_take_request(m, frame);
    } else if (is_error_control(frame)) {
        cv_heartbeat_take_foreign(m, frame);
    } else if (!cv_sdo_model_take_request(m, frame)) {
        if (is_sync || m->on.sync.cob_id == CV_UNKNOWN || m->now_ns < m->on.sync.settles_ns) {
            cv_sync_take(m, frame, false);
        }
        cv_rpdos_take(m, frame);
    }
}

static bool is_boot_up(const cv_model *m, const cv_frame *frame)
{
    if (m->setup.boots_as_v3) {
        return cv_frame_key(frame) == CV_ID_EMCY + (uint32_t)m->setup.node_id && frame->length == 0;
    }
    return cv_frame_key(frame) == CV_ID_ERROR_CONTROL + (uint32_t)m->setup.node_id &&
           frame->length > 0 && frame->data[0] == CV_BOOT_UP;
}

static void judge_if_stopped(cv_model *m, const char *subject, const char *what)
{
    if (cv_is_surely(m, CV_IN_STOPPED)) {
        cv_object_to(m, CV_DEMAND_STOPPED, subject, 0, "%s while the node is Stopped", what);
    }
}

static void take_from_node(cv_model *m, const cv_frame *frame)
{
    const uint32_t key = cv_frame_key(frame);
    if (is_boot_up(m, frame)) {
        cv_nmt_take_boot_up(m);
    }
    if (is_boot_up(m, frame) || m->nmt.reset != CV_NO_RESET ||
        (frame->flags & CV_FRAME_REMOTE) != 0) {
        return;
    }
    if (key == CV_ID_ERROR_CONTROL + (uint32_t)m->setup.node_id) {
        if (!cv_guarding_take_answer(m, frame)) {
            cv_heartbeat_take(m, frame);
        }
        cv_nmt_take_report(m, frame->data[0] & CV_STATE_MASK);
    } else if (key == CV_ID_LSS_ANSWER) {
        cv_lss_model_take_answer(m, frame);
    } else if (cv_sdo_model_take_answer(m, frame)) {
        judge_if_stopped(m, "sdo", "an SDO frame");
    } else if (cv_tpdos_take(m, frame)) {
        return;
    } else if (cv_names(m->on.sync.cob_id, frame)) {
        judge_if_stopped(m, "sync", "a SYNC");
        cv_sync_take(m, frame, true);
    } else if ((cv_names(m->on.emcy.cob_id, frame) ||
                key == CV_ID_EMCY + (uint32_t)m->setup.node_id) &&
               frame->length > 0) {
        judge_if_stopped(m, "emcy", "an EMCY");
        cv_emcy_take(m, frame);
    }
}

static void hear_rules(cv_model *m)
{
    m->tally.judged[CV_DEMAND_FRAMES]++;
    for (cv_rule rule = 0; rule < CV_RULE_COUNT; rule++) {
        const cv_rule_score *score = cv_rules_score(m->rules, rule, m->setup.node_id);
        if (score->breaches > 0 && !m->has_breach && !cv_rule_info_of(rule)->only_warns) {
            cv_object_to(m, CV_DEMAND_FRAMES, strchr(cv_rule_info_of(rule)->id, '.') + 1, 0, "%s",
                         score->message);
            m->breach.position = score->position;
            m->breach.id = score->record.frame.id;
        }
    }
}

void cv_model_take(cv_model *m, const cv_record *record)
{
    const uint64_t start_ns = cv_record_start_ns(record, m->setup.bitrate);
    /* What is overdue has had its chance only once the bus has been free. */
    if (start_ns > m->busy_until_ns + cv_bits_to_ns(CV_INTERFRAME_BITS + 1, m->setup.bitrate)) {
        advance(m, start_ns);
        m->busy_from_ns = start_ns;
    }
    m->busy_until_ns = record->end_ns;
    m->waited_ns = start_ns - cv_min(m->busy_from_ns, start_ns);
    m->now_ns = cv_max(m->now_ns, record->origin == CV_FROM_NODE ? start_ns : record->end_ns);
    cv_rules_take(m->rules, record);
    if (record->origin == CV_FROM_NODE) {
        m->frame = &record->frame;
        hear_rules(m);
        take_from_node(m, &record->frame);
        m->frame = NULL;
    } else if (record->origin == CV_FROM_MASTER) {
        take_from_master(m, &record->frame);
    }
    m->position++;
}
