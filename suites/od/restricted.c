/* The identifiers that no configurable communication object may be given. */
#include "suites/support/sdo.h"

enum {
    LIFT_PROFILE = 417
};

typedef struct {
    cv_address address;
    uint32_t on;  /* the bits above the identifier while the object is in use */
    uint32_t off; /* and while its identifier may change */
} object;

static bool is_edge(uint32_t id)
{
    return id == 0 || id == CV_ID_MASK || !cv_id_is_restricted(id - 1) ||
           !cv_id_is_restricted(id + 1);
}

/* CiA 301 4.0 restricts only the first identifier of these two ranges. */
static bool is_free_in_4_0(uint32_t id)
{
    return (id > 0x001 && id <= 0x07F) || (id > 0x6E0 && id <= 0x6FF);
}

static void expect_refused(cv_test *t, const object *cob, uint32_t id, uint32_t resting)
{
    static const cv_refusal refusal = {
        .specific = {CV_ABORT_VALUE},
        .vaguer = {CV_ABORT_TOO_HIGH, CV_ABORT_TOO_LOW, CV_ABORT_INCOMPATIBLE},
        .disputed = true};
    const cv_reply reply = cv_bare_write(t, cob->address, cob->on | id, 4);
    cv_need_confirmation_stands(t, reply);
    if (reply.status == CV_SDO_DONE) {
        cv_bare_write(t, cob->address, cob->off | id, 4);
        cv_bare_write(t, cob->address, resting, 4);
        if (is_free_in_4_0(id) && cv_edition_of(t) < CV_EDITION_4_2) {
            cv_point_at(t, reply.answer);
            cv_warn(t,
                    "%s takes an identifier that CiA 301 4.2 restricts and 4.0 does not, within "
                    "002h to 07Fh or 6E1h to 6FFh",
                    cv_name_of(t, cob->address));
            return;
        }
        if (id == CV_ID_TPDO1 && cv_profile(t) == LIFT_PROFILE) {
            cv_point_at(t, reply.answer);
            cv_warn(
                t,
                "%s takes 180h, which CiA 301 restricts; covet assumes that CiA 417 gives it a use",
                cv_name_of(t, cob->address));
            return;
        }
    }
    cv_expect_refusal(
        t, cv_say(t, "the restricted identifier %03Xh in %s", id, cv_name_of(t, cob->address)),
        reply, refusal);
}

/* A node that listens on one of these for something else may no longer hear covet. */
static bool cuts_off(const cv_test *t, uint32_t id)
{
    return id == CV_ID_NMT || id == cv_sdo_request_id(t) || id == cv_sdo_answer_id(t);
}

/* `sample` is the one identifier to try, or 0 for the edges of all ranges. */
static void sweep(cv_test *t, const object *cob, uint32_t sample)
{
    /* A refusal says something only where a free identifier is taken in the same way. */
    const uint32_t free_id = cv_free_id(t);
    const uint32_t resting = cob->off | free_id;
    cv_set(t, cob->address, cob->on | free_id);
    cv_set(t, cob->address, resting);

    /* A node that checks nothing fails before it meets an identifier that would cut it off. */
    for (unsigned risky = 0; risky < 2; risky++) {
        for (uint32_t id = 0; id <= CV_ID_MASK; id++) {
            const bool wanted = cv_is_exhaustive(t) || (sample != 0 ? id == sample : is_edge(id));
            if (wanted && cv_id_is_restricted(id) && cuts_off(t, id) == (risky != 0)) {
                expect_refused(t, cob, id, resting);
            }
        }
    }
    cv_expect_value(t, cob->address, resting, "after the refusals");
}

static void sweep_service(cv_test *t, void *context)
{
    const object *cob = context;
    cv_need_writable(t, cob->address, "identifier of that service");
    const uint64_t cob_id = cv_get(t, cob->address);
    cv_set(t, cob->address, cob->off | (cob_id & (CV_COB_ID_PRODUCER - 1)));
    sweep(t, cob, 0);
}

static void services_refuse(cv_test *t)
{
    object services[] = {
        {CV_SYNC_COB_ID, 0, 0},
        {CV_TIME_COB_ID, CV_COB_ID_INVALID, 0}, /* here bit 31 makes the node a consumer */
        {CV_EMCY_COB_ID, 0, CV_COB_ID_INVALID},
    };
    cv_sweep(t, sweep_service, services, CV_COUNT(services), sizeof *services, NULL);
}

static void sweep_pdo(cv_test *t, cv_pdo *pdo)
{
    static const uint32_t within_ranges[] = {0x7C0, 0x140, 0x5C0, 0x640, 0x6E0, 0x740};
    const cv_address address = cv_pdo_at(pdo, CV_PDO_COB_ID);
    cv_need_writable(t, address, "PDO identifier");
    if (pdo->mapped == 0) {
        cv_pdo_set_up(t, pdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    }
    cv_pdo_disable(t, pdo);
    const uint32_t on = pdo->cob_id & CV_COB_ID_NO_RTR;
    sweep(t, &(object){address, on, on | CV_COB_ID_INVALID},
          pdo->number == 1 ? 0 : within_ranges[pdo->number % CV_COUNT(within_ranges)]);
}

static void sweep_pdos(cv_test *t, void *context)
{
    cv_for_each_pdo(t, *(const cv_direction *)context, sweep_pdo);
}

static void pdos_refuse(cv_test *t)
{
    cv_direction directions[] = {CV_RPDO, CV_TPDO};
    cv_sweep(t, sweep_pdos, directions, CV_COUNT(directions), sizeof *directions, NULL);
}

#define RESTRICTED \
    "CiA 301 4.2, 7.3.5; that the node refuses them, the CiA's test tool, case Testing other 10"

static const cv_check checks[] = {
    {"od.restricted-service-ids-refused", services_refuse,
     "SYNC, TIME and EMCY cannot be given a restricted identifier", RESTRICTED, "Testing other 10"},
    {"od.restricted-pdo-ids-refused", pdos_refuse, "No PDO can be given a restricted identifier",
     RESTRICTED, "Testing other 10"},
};

CV_CHECKS(od_restricted, checks);
