/* The PDOs with their power-on parameters, which take another path in a node than written ones. */
#include "suites/pdo/support/reception.h"

enum {
    MOST_SYNCS = 21 /* two periods of type 10 */
};

typedef struct {
    cv_pdo *pdo;
    uint8_t type;
    uint8_t sync_start;
} shipped;

typedef struct {
    shipped *items;
    size_t count;
} shipped_pdos;

typedef struct {
    cv_frame frame;
    uint8_t overflow;
    uint64_t period_ns; /* of the node's own SYNC; 0 if covet sends it */
} sync_source;

static void read_parameters(cv_test *t, void *context)
{
    shipped *found = context;
    cv_pdo_load(t, found->pdo);
    found->type = (uint8_t)cv_get(t, cv_pdo_at(found->pdo, CV_PDO_TYPE));
    found->sync_start = (uint8_t)cv_get_or(t, cv_pdo_at(found->pdo, CV_PDO_SYNC_START), 0);
}

static shipped_pdos find_running(cv_test *t, cv_direction direction)
{
    const cv_pdos all = cv_pdos_of(t, direction);
    shipped_pdos running = {cv_temporary(t, all.count + 1, sizeof(shipped)), 0};
    for (size_t i = 0; i < all.count; i++) {
        shipped found = {.pdo = &all.items[i]};
        if (cv_cob_id_is_valid(cv_get_or(t, cv_pdo_at(found.pdo, CV_PDO_COB_ID), UINT32_MAX)) &&
            cv_try_or_skip(t, read_parameters, &found) == NULL && found.pdo->mapped > 0) {
            running.items[running.count++] = found;
        }
    }
    return running;
}

static sync_source find_sync(cv_test *t)
{
    const uint32_t cob_id = (uint32_t)cv_get_or(t, CV_SYNC_COB_ID, CV_ID_SYNC);
    sync_source sync = {.frame.id = cob_id & CV_ID_MASK,
                        .overflow = (uint8_t)cv_get_or(t, CV_SYNC_OVERFLOW, 0)};
    sync.frame.length = sync.overflow != 0;
    if ((cob_id & CV_COB_ID_PRODUCER) != 0) {
        sync.period_ns = cv_get_or(t, CV_CYCLE_PERIOD, 0) * CV_US;
    }
    return sync;
}

static void send_sync(cv_test *t, sync_source *sync)
{
    if (sync->overflow != 0) {
        sync->frame.data[0] = (uint8_t)(sync->frame.data[0] % sync->overflow + 1);
    }
    cv_send(t, sync->frame);
}

/* Within so many SYNCs the TPDO must come. 0 if it need not, or if that would take too long. */
static unsigned syncs_until_due(const shipped *tpdo, const sync_source *sync)
{
    const unsigned syncs = tpdo->type + 1U + (sync->overflow != 0 ? tpdo->sync_start : 0U);
    const bool is_cyclic = tpdo->type >= CV_TYPE_EVERY_SYNC && tpdo->type <= CV_TYPE_LAST_CYCLIC;
    return is_cyclic && sync->period_ns == 0 && syncs <= MOST_SYNCS ? syncs : 0;
}

static void run_tpdos(cv_test *t, cv_seen start, shipped_pdos tpdos, sync_source *sync)
{
    unsigned syncs = 0;
    for (size_t i = 0; i < tpdos.count; i++) {
        syncs = (unsigned)cv_max(syncs, syncs_until_due(&tpdos.items[i], sync));
    }
    for (unsigned i = 0; sync->period_ns == 0 && i < cv_max(syncs, 2); i++) {
        send_sync(t, sync);
        cv_settle(t);
    }
    for (const shipped *tpdo = tpdos.items; tpdo < tpdos.items + tpdos.count; tpdo++) {
        const cv_pdo *pdo = tpdo->pdo;
        cv_step(t, "%s of type %u", pdo->name, tpdo->type);
        const uint64_t passed_ns = cv_between(start, cv_now(t)).ns;
        if (syncs_until_due(tpdo, sync) != 0) {
            cv_expect_next(t, start, pdo->id, passed_ns + cv_patience_ns(t),
                           "TPDO after its SYNCs");
        }
        if ((pdo->cob_id & CV_COB_ID_NO_RTR) == 0) {
            cv_wait_after(t, cv_send_remote(t, pdo->id, cv_pdo_length(pdo)), cv_settle_ns(t));
        }
        const cv_seen sent = cv_next(t, start, pdo->id, cv_between(start, cv_now(t)).ns);
        if (sent.found) {
            cv_expect_equal(t, "length of the frame", sent.frame.length, cv_pdo_length(pdo));
        }
    }
}

typedef struct {
    const shipped *rpdo;
    sync_source *sync;
} delivery;

/* Entries that covet may not change get the values that they have. */
static void run_rpdo(cv_test *t, void *context)
{
    const delivery *job = context;
    const cv_pdo *pdo = job->rpdo->pdo;
    const bool waits = job->rpdo->type <= CV_TYPE_LAST_CYCLIC;
    cv_step(t, "%s of type %u", pdo->name, job->rpdo->type);
    if (waits && (job->sync->period_ns != 0 || cv_get_or(t, CV_SYNC_WINDOW, 0) != 0)) {
        cv_skip(t, "%s would have to meet the node's own SYNC or its window", pdo->name);
    }
    const cv_seen sent = cv_send_and_settle(t, cv_rpdo_news(t, pdo));
    if (waits) {
        send_sync(t, job->sync);
    }
    cv_expect_rpdo_taken(t, pdo, &sent.frame, "after the RPDO");
}

static void run_as_shipped(cv_test *t)
{
    const shipped_pdos tpdos = find_running(t, CV_TPDO);
    const shipped_pdos rpdos = find_running(t, CV_RPDO);
    if (tpdos.count + rpdos.count == 0) {
        cv_skip(t, "no PDO is valid and mapped at power-on");
    }
    sync_source sync = find_sync(t);
    const cv_seen start = cv_enter(t, CV_OPERATIONAL);
    run_tpdos(t, start, tpdos, &sync);
    for (size_t i = 0; i < rpdos.count; i++) {
        cv_nmt(t, CV_NMT_START); /* a watchdog that it is shipped with may have ended Operational */
        const char *reason = cv_try_or_skip(t, run_rpdo, &(delivery){&rpdos.items[i], &sync});
        if (reason != NULL) {
            cv_leave_out(t, "%s", reason);
        }
    }
    cv_step(t, "%s", "");
    cv_expect_no_protocol_error(t, start);
}

static const cv_check checks[] = {
    {"pdo.run-as-shipped", run_as_shipped,
     "Without any write, each valid PDO works as its power-on parameters say",
     "CiA 301 4.2, 7.5.2.35 to 7.5.2.38", NULL},
};

CV_CHECKS(pdo_as_shipped, checks);
