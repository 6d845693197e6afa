/* Finding PDOs, walking over them, and reading their frames. */
#include <stdio.h>

#include "harness/engine/restore/restore.h"
#include "harness/engine/safety/safety.h"
#include "harness/engine/state.h"

cv_address cv_pdo_at(const cv_pdo *pdo, cv_pdo_parameter parameter)
{
    return CV_AT((unsigned)pdo->direction + pdo->number - 1, parameter);
}

cv_address cv_mapping_at(const cv_pdo *pdo, size_t sub)
{
    return CV_AT((unsigned)pdo->direction + CV_PDO_LIMIT + pdo->number - 1, sub);
}

static const char *kind_of(cv_direction direction)
{
    return direction == CV_TPDO ? "TPDO" : "RPDO";
}

cv_pdos cv_pdos_of(cv_test *t, cv_direction direction)
{
    const cv_dictionary *dictionary = cv_dictionary_of(t);
    size_t described = 0;
    unsigned numbers[CV_PDO_LIMIT];
    for (size_t i = 0; i < dictionary->object_count; i++) {
        const unsigned offset = dictionary->objects[i].index - (unsigned)direction;
        if (offset < CV_PDO_LIMIT &&
            cv_has(t, CV_AT(dictionary->objects[i].index, CV_PDO_COB_ID))) {
            numbers[described++] = offset + 1;
        }
    }
    const cv_pdos pdos = {cv_temporary(t, described + 1, sizeof(cv_pdo)), described};
    for (size_t i = 0; i < described; i++) {
        cv_pdo *pdo = &pdos.items[i];
        pdo->direction = direction;
        pdo->number = numbers[i];
        snprintf(pdo->name, sizeof pdo->name, "%s %u", kind_of(direction), pdo->number);
    }
    return pdos;
}

void cv_pdo_load(cv_test *t, cv_pdo *pdo)
{
    pdo->cob_id = (uint32_t)cv_get(t, cv_pdo_at(pdo, CV_PDO_COB_ID));
    pdo->id = pdo->cob_id & CV_ID_MASK;
    if ((pdo->cob_id & CV_COB_ID_EXTENDED) != 0) {
        cv_skip(t, "%s has an identifier of 29 bits", pdo->name);
    }
    pdo->mapped = cv_get_or(t, cv_mapping_at(pdo, 0), 0);
    if (pdo->mapped > CV_MAPPING_LIMIT) {
        cv_skip(t, "%s is a multiplexed PDO", pdo->name);
    }
    for (size_t i = 0; i < pdo->mapped; i++) {
        pdo->mapping[i] = (uint32_t)cv_get(t, cv_mapping_at(pdo, i + 1));
    }
}

typedef struct {
    cv_pdo *pdo;
    cv_pdo_action *action;
    cv_pdo_setup setup; /* where there is no action */
} visit;

static void visit_pdo(cv_test *t, void *context)
{
    const visit *job = context;
    cv_pdo_load(t, job->pdo);
    if (job->action != NULL) {
        cv_step(t, "%s", job->pdo->name);
        job->action(t, job->pdo);
    } else {
        cv_pdo_set_up(t, job->pdo, job->setup);
    }
}

static const char *none_described(cv_test *t, cv_direction direction)
{
    return cv_say(t, "the node has no %s: its description lacks %04Xh", kind_of(direction),
                  (unsigned)direction);
}

void cv_for_each_pdo(cv_test *t, cv_direction direction, cv_pdo_action *action)
{
    const cv_pdos pdos = cv_pdos_of(t, direction);
    visit *visits = cv_temporary(t, pdos.count + 1, sizeof *visits);
    for (size_t i = 0; i < pdos.count; i++) {
        visits[i] = (visit){.pdo = &pdos.items[i], .action = action};
    }
    cv_for_each(t, visit_pdo, visits, pdos.count, sizeof *visits, none_described(t, direction));
}

static cv_pdo visit_first(cv_test *t, cv_direction direction, visit job)
{
    const cv_pdos pdos = cv_pdos_of(t, direction);
    const char *reason = none_described(t, direction);
    for (size_t i = 0; i < pdos.count; i++) {
        const size_t mark = cv_journal_mark(t);
        job.pdo = &pdos.items[i];
        const char *skipped = cv_try_or_skip(t, visit_pdo, &job);
        if (skipped == NULL) {
            return *job.pdo;
        }
        reason = i == 0 ? skipped : reason;
        cv_roll_back(t, mark);
    }
    cv_skip(t, "%s", reason);
}

void cv_for_one_pdo(cv_test *t, cv_direction direction, cv_pdo_action *action)
{
    visit_first(t, direction, (visit){.action = action});
}

cv_pdo cv_need_pdo(cv_test *t, cv_direction direction, cv_pdo_setup setup)
{
    return visit_first(t, direction, (visit){.setup = setup});
}

bool cv_pdo_is_valid(const cv_pdo *pdo)
{
    return cv_cob_id_is_valid(pdo->cob_id);
}

uint8_t cv_pdo_length(const cv_pdo *pdo)
{
    return (uint8_t)cv_min((cv_mapping_bits(pdo->mapping, pdo->mapped) + 7) / 8, 8);
}

cv_pdo_field cv_pdo_find(const cv_pdo *pdo, cv_address address)
{
    return cv_mapping_find(pdo->mapping, pdo->mapped, address, CV_PDO_BITS / 8);
}

uint64_t cv_pdo_value(const cv_pdo *pdo, const cv_frame *frame, cv_address address)
{
    return cv_field_get(cv_pdo_find(pdo, address), frame->data, frame->length);
}

void cv_pdo_put(const cv_pdo *pdo, cv_frame *frame, cv_address address, uint64_t value)
{
    cv_field_put(cv_pdo_find(pdo, address), frame->data, sizeof frame->data, value);
}

cv_frame cv_rpdo_frame(cv_test *t, const cv_pdo *pdo)
{
    cv_frame frame = {.id = pdo->id, .length = cv_pdo_length(pdo)};
    for (size_t i = 0; i < pdo->mapped; i++) {
        const cv_address address = cv_mapped_address(pdo->mapping[i]);
        if (cv_index_of(address) >= CV_INDEX_COMMUNICATION) {
            cv_need_permission(t, address);
            cv_remember(t, address);
            cv_pdo_put(pdo, &frame, address, cv_get_or(t, address, 0));
        }
    }
    return frame;
}
