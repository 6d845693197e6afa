/* Finds identifiers that two objects of a planned network would both use. */
#include <stdio.h>
#include <stdlib.h>

#include "harness/base/memory.h"
#include "harness/master/network/plan.h"

typedef enum {
    EXCLUSIVE,
    PDO_SENDER,
    PDO_RECEIVER
} role;

typedef struct {
    role part;
    char owner[48];
} id_user;

typedef struct {
    id_user *holders; /* by identifier: the first sender, or else the first receiver */
    cv_words *collisions;
} ledger;

CV_PRINTF(4) static void use_id(ledger *users, unsigned id, role part, const char *format, ...)
{
    id_user next = {.part = part};
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(next.owner, sizeof next.owner, format, arguments);
    va_end(arguments);

    id_user *holder = &users->holders[id];
    const bool is_linked = holder->part != EXCLUSIVE && part != EXCLUSIVE &&
                           (holder->part == PDO_RECEIVER || part == PDO_RECEIVER);
    if (holder->owner[0] == '\0' || (is_linked && part == PDO_SENDER)) {
        *holder = next;
    } else if (!is_linked) {
        cv_words_adopt(users->collisions,
                       cv_format("%03Xh is both %s and %s", id, holder->owner, next.owner));
    }
}

static bool is_fed(const cv_node_plan *node, const cv_planned_pdo *pdo)
{
    for (size_t i = 0; i < node->output_count && !pdo->transmits; i++) {
        if (node->outputs[i].number == pdo->number) {
            return true;
        }
    }
    return false;
}

/* PDOs may be linked by their identifiers, but nobody means to link two by way of an activation. */
static void use_id_pdo(ledger *users, const cv_node_plan *node, const cv_planned_pdo *pdo)
{
    const bool fed = is_fed(node, pdo);
    const role part = pdo->transmits || fed ? PDO_SENDER : PDO_RECEIVER;
    char cause[16] = "";
    if (pdo->is_activated) {
        snprintf(cause, sizeof cause, " (by %04Xh)", cv_index_of(node->activation->address));
    }
    if (pdo->is_mapped || fed) {
        use_id(users, pdo->id, pdo->is_activated ? EXCLUSIVE : part, "%s%cPDO %u of node %u%s",
               fed ? "the output to " : "", pdo->transmits ? 'T' : 'R', pdo->number, node->id,
               cause);
    }
}

static void use_id_services(ledger *users, const cv_node_plan *node)
{
    const unsigned id = node->id;
    use_id(users, CV_ID_SDO_REQUEST + id, EXCLUSIVE, "the SDO request to node %u", id);
    use_id(users, CV_ID_SDO_ANSWER + id, EXCLUSIVE, "the SDO answer of node %u", id);
    use_id(users, CV_ID_ERROR_CONTROL + id, EXCLUSIVE, "the error control of node %u", id);
    if (node->emcy_id != 0) {
        use_id(users, node->emcy_id, EXCLUSIVE, "the EMCY of node %u", id);
    }
    if (node->sync_id != 0 && node->active) {
        use_id(users, node->sync_id, EXCLUSIVE, "the SYNC of node %u", id);
    }
}

void cv_plan_collisions(const cv_network_plan *network, cv_words *collisions)
{
    ledger users = {cv_alloc(CV_ID_MASK + 1, sizeof(id_user)), collisions};
    if (network->sync_ns != 0) {
        use_id(&users, CV_ID_SYNC, EXCLUSIVE, "the master's SYNC");
    }
    if (network->master_id != 0) {
        use_id(&users, (unsigned)CV_ID_ERROR_CONTROL + network->master_id, EXCLUSIVE,
               "the master's heartbeat");
    }
    for (size_t i = 0; i < network->node_count; i++) {
        const cv_node_plan *node = &network->nodes[i];
        use_id_services(&users, node);
        for (size_t j = 0; j < node->pdo_count && node->active; j++) {
            use_id_pdo(&users, node, &node->pdos[j]);
        }
    }
    free(users.holders);
}
