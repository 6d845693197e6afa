/* Foresees a node's PDOs and identifiers from its description and its start-up steps. */
#include "harness/base/bytes.h"
#include "harness/base/memory.h"
#include "harness/canopen/objects.h"
#include "harness/canopen/pdo.h"
#include "harness/master/network/plan.h"

typedef struct {
    cv_node_plan *node;
    const cv_dictionary *dictionary;
} source;

static bool described(const source *from, cv_address address, uint32_t *value)
{
    const cv_entry *entry =
        from->dictionary != NULL ? cv_dictionary_find(from->dictionary, address) : NULL;
    if (entry == NULL || (!entry->value.present && !entry->default_value.present)) {
        return false;
    }
    /* A value that ObjFlags keep from the download does not reach the node. */
    const bool applies = entry->value.present && (entry->flags & CV_REFUSE_WRITE_ON_DOWNLOAD) == 0;
    const cv_value *known = applies ? &entry->value : &entry->default_value;
    *value = known->present ? (uint32_t)known->number : *value;
    return known->present;
}

/* Leaves `value` as it is if nothing is known. */
static bool foreseen(const source *from, cv_address address, uint32_t *value)
{
    return cv_plan_written(from->node, address, value) || described(from, address, value);
}

static uint32_t foreseen_or(const source *from, cv_address address, uint32_t otherwise)
{
    foreseen(from, address, &otherwise);
    return otherwise;
}

static uint8_t mapped_length(const source *from, unsigned index, uint32_t count)
{
    uint32_t bits = 0;
    for (uint32_t sub = 1; sub <= cv_min(count, UINT8_MAX); sub++) {
        const unsigned entry_bits = cv_mapped_bits(foreseen_or(from, CV_AT(index, sub), 0));
        if (entry_bits == 0) {
            return 0;
        }
        bits += entry_bits;
    }
    return bits <= 64 ? (uint8_t)((bits + 7) / 8) : 0;
}

typedef struct {
    uint32_t values[CV_PDO_SYNC_START + 1]; /* by sub-index */
    bool is_activated;
} parameters;

static void activate(parameters *communication, const cv_planned_pdo *pdo, const cv_node_plan *node,
                     uint32_t value)
{
    const bool is_extra = pdo->number > CV_PREDEFINED_PDOS;
    if (is_extra || !cv_cob_id_is_valid(communication->values[CV_PDO_COB_ID])) {
        communication->values[CV_PDO_COB_ID] =
            (uint32_t)node->activation->bases[pdo->transmits][pdo->number - 1] + node->id;
        communication->is_activated = is_extra;
    }
    communication->values[CV_PDO_TYPE] =
        (uint8_t)(value >> node->activation->type_shifts[pdo->transmits]);
    communication->values[CV_PDO_INHIBIT_TIME] = (uint16_t)value;
}

/* Plays the steps in their order, since an activation and a write to the PDO itself undo each
 * other. */
static parameters parameters_of(const source *from, const cv_planned_pdo *pdo, unsigned index)
{
    const cv_node_plan *node = from->node;
    const bool is_predefined =
        pdo->number <= CV_PREDEFINED_PDOS &&
        (from->dictionary == NULL || cv_dictionary_object(from->dictionary, (uint16_t)index));
    parameters communication = {.values[CV_PDO_TYPE] = CV_TYPE_PROFILE_EVENT};
    communication.values[CV_PDO_COB_ID] = is_predefined
                                              ? (pdo->transmits ? CV_ID_TPDO1 : CV_ID_RPDO1) +
                                                    CV_ID_PDO_STEP * (pdo->number - 1U) + node->id
                                              : CV_COB_ID_INVALID;
    for (unsigned sub = CV_PDO_COB_ID; sub <= CV_PDO_EVENT_TIMER; sub++) {
        described(from, CV_AT(index, sub), &communication.values[sub]);
    }
    const cv_pdo_activation *activation = node->activation;
    const bool obeys = activation != NULL && pdo->is_mapped &&
                       pdo->number <= CV_MOST_ACTIVATED_PDOS &&
                       activation->bases[pdo->transmits][pdo->number - 1] != 0;
    for (const cv_boot_step *step = node->steps; step < node->steps + node->step_count; step++) {
        const uint32_t value = (uint32_t)cv_get_le(step->bytes, step->size);
        const uint8_t sub = cv_sub_of(step->address);
        if (step->is_given && obeys && step->address == activation->address) {
            activate(&communication, pdo, node, value);
        } else if (step->is_given && cv_index_of(step->address) == index &&
                   sub < CV_COUNT(communication.values)) {
            communication.values[sub] = value;
            communication.is_activated &= sub != CV_PDO_COB_ID;
        }
    }
    return communication;
}

static bool is_in_use(uint32_t cob_id)
{
    return (cob_id & (CV_COB_ID_INVALID | CV_COB_ID_EXTENDED)) == 0 && (cob_id & CV_ID_MASK) != 0;
}

static void foresee_pdo(const source *from, bool transmits, uint16_t number, size_t *capacity)
{
    const unsigned index = (unsigned)(transmits ? CV_INDEX_TPDO : CV_INDEX_RPDO) + number - 1U;
    const uint32_t count = foreseen_or(from, CV_AT(index + CV_PDO_LIMIT, 0), 0);
    cv_planned_pdo pdo = {.number = number, .transmits = transmits, .is_mapped = count > 0};
    const parameters communication = parameters_of(from, &pdo, index);
    if (!is_in_use(communication.values[CV_PDO_COB_ID])) {
        return;
    }
    const uint32_t type = communication.values[CV_PDO_TYPE];
    pdo.id = communication.values[CV_PDO_COB_ID] & CV_ID_MASK;
    pdo.is_activated = communication.is_activated;
    pdo.length = mapped_length(from, index + CV_PDO_LIMIT, count);
    if (pdo.is_mapped && type <= CV_TYPE_LAST_CYCLIC) {
        pdo.syncs = (uint8_t)type;
    } else if (pdo.is_mapped && type >= CV_TYPE_VENDOR_EVENT &&
               communication.values[CV_PDO_EVENT_TIMER] > 0) {
        pdo.timer_ns = cv_max(communication.values[CV_PDO_EVENT_TIMER] * CV_MS,
                              communication.values[CV_PDO_INHIBIT_TIME] * (100 * CV_US));
    }
    cv_node_plan *node = from->node;
    node->pdos = cv_grow(node->pdos, capacity, node->pdo_count + 1, sizeof pdo);
    node->pdos[node->pdo_count++] = pdo;
}

void cv_plan_foresee(cv_node_plan *node, const cv_dictionary *dictionary)
{
    const source from = {node, dictionary};
    size_t capacity = 0;
    for (unsigned number = 1; number <= CV_PDO_LIMIT; number++) {
        foresee_pdo(&from, true, (uint16_t)number, &capacity);
        foresee_pdo(&from, false, (uint16_t)number, &capacity);
    }
    const uint32_t emcy = foreseen_or(&from, CV_EMCY_COB_ID, (uint32_t)CV_ID_EMCY + node->id);
    /* Descriptions often give 80h for "80h and the node-ID". */
    node->emcy_id = is_in_use(emcy) ? emcy & CV_ID_MASK : 0;
    node->emcy_id = (uint16_t)(node->emcy_id + (node->emcy_id == CV_ID_EMCY ? node->id : 0));
    const uint32_t sync = foreseen_or(&from, CV_SYNC_COB_ID, 0);
    const bool produces =
        (sync & CV_COB_ID_PRODUCER) != 0 && foreseen_or(&from, CV_CYCLE_PERIOD, 0) != 0;
    node->sync_id = produces ? sync & CV_ID_MASK : 0;
    node->device_type =
        node->identity[0] != 0 ? node->identity[0] : foreseen_or(&from, CV_DEVICE_TYPE, 0);
}

const cv_planned_pdo *cv_plan_pdo(const cv_node_plan *node, bool transmits, uint16_t number)
{
    for (size_t i = 0; i < node->pdo_count; i++) {
        if (node->pdos[i].transmits == transmits && node->pdos[i].number == number) {
            return &node->pdos[i];
        }
    }
    return NULL;
}
