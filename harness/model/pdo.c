/* What the PDOs of both directions share: their parameters, as far as they are known. */
#include "harness/model/state.h"

void cv_pdos_create(cv_model *m)
{
    for (const cv_slot *slot = m->slots; slot->entry != NULL; slot++) {
        const uint16_t index = cv_index_of(slot->entry->address);
        if (!cv_is_pdo_index(index) || cv_is_mapping_index(index) ||
            cv_sub_of(slot->entry->address) != CV_PDO_COB_ID) {
            continue;
        }
        if (index >= CV_INDEX_TPDO && m->tpdo_count < CV_MODEL_PDOS) {
            m->tpdos[m->tpdo_count++].index = index;
        } else if (index < CV_INDEX_TPDO && m->rpdo_count < CV_MODEL_PDOS) {
            m->rpdos[m->rpdo_count++].index = index;
        }
    }
}

static int64_t time_ns(const cv_model *m, cv_address address, uint64_t unit_ns)
{
    const int64_t time = cv_parameter(m, address, 0);
    return time != CV_UNKNOWN ? time * (int64_t)unit_ns : CV_UNKNOWN;
}

void cv_pdo_reload(cv_model *m, cv_pdo_model *pdo)
{
    const uint16_t mapping = pdo->index + CV_PDO_LIMIT;
    const int64_t count = cv_parameter(m, CV_AT(mapping, 0), CV_UNKNOWN);
    pdo->cob_id = cv_parameter(m, CV_AT(pdo->index, CV_PDO_COB_ID), CV_UNKNOWN);
    pdo->type = cv_parameter(m, CV_AT(pdo->index, CV_PDO_TYPE), CV_UNKNOWN);
    pdo->inhibit_ns = time_ns(m, CV_AT(pdo->index, CV_PDO_INHIBIT_TIME), 100 * CV_US);
    pdo->timer_ns = time_ns(m, CV_AT(pdo->index, CV_PDO_EVENT_TIMER), CV_MS);
    pdo->start = cv_parameter(m, CV_AT(pdo->index, CV_PDO_SYNC_START), 0);
    pdo->is_known = pdo->cob_id != CV_UNKNOWN && pdo->type != CV_UNKNOWN &&
                    pdo->inhibit_ns != CV_UNKNOWN && pdo->timer_ns != CV_UNKNOWN &&
                    pdo->start != CV_UNKNOWN && count != CV_UNKNOWN && count <= CV_PDO_BITS;
    pdo->count = pdo->is_known ? (size_t)count : 0;
    for (size_t i = 0; i < pdo->count; i++) {
        const int64_t mapped = cv_parameter(m, CV_AT(mapping, i + 1), CV_UNKNOWN);
        pdo->mapping[i] = (uint32_t)mapped;
        pdo->is_known = pdo->is_known && mapped > 0;
    }
    pdo->is_known = pdo->is_known && cv_mapping_bits(pdo->mapping, pdo->count) <= CV_PDO_BITS;
    pdo->settles_ns = cv_reacted_ns(m);
}

bool cv_pdo_is_settled(const cv_model *m, const cv_pdo_model *pdo)
{
    return pdo->is_known && m->now_ns >= pdo->settles_ns && !cv_is_being_written(m, pdo->index) &&
           !cv_is_being_written(m, pdo->index + CV_PDO_LIMIT);
}

bool cv_pdo_runs(const cv_model *m, const cv_pdo_model *pdo)
{
    return cv_is_in_use(pdo->cob_id) && pdo->count > 0 && cv_is_surely(m, CV_IN_OPERATIONAL) &&
           cv_pdo_is_settled(m, pdo);
}

uint32_t cv_pdo_situation(const cv_model *m, const cv_pdo_model *pdo)
{
    const uint32_t type =
        (uint32_t)(pdo->type > 2 && pdo->type <= CV_TYPE_LAST_CYCLIC ? 2 : pdo->type & 0xFF);
    const uint32_t flags = (uint32_t)pdo->cob_id >> 29;
    return type | flags << 8 | cv_possible_states(m) << 11 | (pdo->inhibit_ns > 0 ? 1U << 14 : 0) |
           (pdo->timer_ns > 0 ? 1U << 15 : 0) | (pdo->start > 0 ? 1U << 16 : 0) |
           (pdo->count > 1 ? 1U << 17 : 0);
}
