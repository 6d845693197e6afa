/* PDOs on identifiers across the free ranges and of 29 bits, and frames that only look alike. */
#include "suites/support/identifiers.h"
#include "suites/pdo/support/reception.h"
#include "suites/pdo/support/transmission.h"

typedef struct {
    cv_pdo pdo;
    uint32_t id; /* with CV_COB_ID_EXTENDED if it has 29 bits */
    cv_frame sync;
} placement;

static void expect_sent_on(cv_test *t, const placement *place)
{
    const cv_seen before = cv_send(t, place->sync);
    if (!cv_next_on(t, before, place->id, cv_settle_ns(t)).found) {
        cv_send(t, place->sync); /* the first SYNC may only begin the count */
    }
    if (!cv_next_on(t, before, place->id, cv_patience_ns(t)).found) {
        const cv_seen cut = cv_next(t, before, place->id & CV_ID_MASK, cv_patience_ns(t));
        cv_mismatch(t, "the node takes the identifier, but does not send the TPDO on it",
                    cv_say(t, "a frame on %s", cv_id_text(t, place->id)),
                    cut.found ? cv_frame_text(t, &cut.frame) : "none", NULL);
    }
}

static void expect_heard_on(cv_test *t, const placement *place)
{
    cv_frame frame = cv_rpdo_news(t, &place->pdo);
    cv_address_frame(&frame, place->id);
    cv_send(t, frame);
    cv_expect_rpdo_taken(t, &place->pdo, &frame, "after an RPDO on an identifier that it takes");
}

static void expect_working(cv_test *t, void *context)
{
    const placement *place = context;
    cv_enter(t, CV_OPERATIONAL);
    (place->pdo.direction == CV_TPDO ? expect_sent_on : expect_heard_on)(t, place);
}

static void try_identifier(cv_test *t, void *context)
{
    placement *place = context;
    const cv_address address = cv_pdo_at(&place->pdo, CV_PDO_COB_ID);
    const uint32_t cob_id = (place->pdo.cob_id & CV_COB_ID_NO_RTR) | place->id;
    cv_step(t, "%s on %s", place->pdo.name, cv_id_text(t, place->id));
    const cv_reply reply = cv_try_write(t, address, cob_id);
    if (reply.status != CV_SDO_DONE && (place->id & CV_COB_ID_EXTENDED) != 0) {
        cv_expect_extended_refused(t, reply);
        cv_expect_value(t, address, place->pdo.cob_id, "after a refused write");
    } else if (reply.status == CV_SDO_ABORTED) {
        cv_warn(t, "the identifier is not restricted, but gives %s", cv_reply_text(t, reply));
    } else if ((place->id & CV_HIGHEST_NODE_ID) == 0 &&
               cv_get(t, address) == cob_id + cv_node_id(t)) {
        cv_warn(t, "the node takes a bare function code to mean its default, and adds its node-ID");
    } else {
        cv_expect_done(t, reply);
        cv_expect_kept(t, address, cob_id);
        expect_working(t, place);
    }
}

static void set_up_movable(cv_test *t, cv_pdo *pdo, cv_pdo_setup setup)
{
    cv_need_writable(t, cv_pdo_at(pdo, CV_PDO_COB_ID), "choice of the identifier");
    (pdo->direction == CV_TPDO ? cv_set_up_regular : cv_set_up_visible)(t, pdo, setup);
}

/* The control: it works where it is, and when it is moved like any master would. Ends invalid. */
static void need_movable(cv_test *t, placement *place)
{
    const bool sends = place->pdo.direction == CV_TPDO;
    cv_step(t, "%s", place->pdo.name);
    cv_pdo_move_to_predefined_id(t, &place->pdo);
    place->id = place->pdo.id;
    if (sends) {
        cv_precondition(t, "pdo.tpdo-follows-cob-id,sync.every-cycle,pdo.event-timer-period",
                        expect_working, place);
    } else {
        cv_enter(t, CV_OPERATIONAL);
        cv_precondition(t, "pdo.rpdo-reaches-dictionary,pdo.rpdo-follows-cob-id",
                        cv_expect_delivery, &place->pdo);
    }
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_pdo_disable(t, &place->pdo);
}

typedef struct {
    cv_direction direction;
    cv_ids ids;
} walk;

/* The PDOs take turns, unless the run is exhaustive. */
static void walk_identifiers(cv_test *t, void *context)
{
    const walk *job = context;
    const cv_frame sync = cv_prepare_sync(t);
    const cv_pdos pdos = cv_need_outer_pdos(t, job->direction, set_up_movable,
                                            (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    placement *cells = cv_temporary(t, pdos.count * job->ids.count + 1, sizeof *cells);
    size_t count = 0;
    for (size_t i = 0; i < pdos.count; i++) {
        placement place = {pdos.items[i], 0, sync};
        need_movable(t, &place);
        for (size_t j = 0; j < job->ids.count; j++) {
            if (cv_is_exhaustive(t) || j % pdos.count == i) {
                place.id = job->ids.items[j];
                cells[count++] = place;
            }
        }
    }
    cv_sweep(t, try_identifier, cells, count, sizeof *cells, "no identifier is free");
}

static void tpdo_range(cv_test *t)
{
    walk_identifiers(t, &(walk){CV_TPDO, cv_boundary_ids(t)});
}

static void rpdo_range(cv_test *t)
{
    walk_identifiers(t, &(walk){CV_RPDO, cv_boundary_ids(t)});
}

static void extended_identifier(cv_test *t)
{
    const cv_ids ids = cv_extended_ids(t);
    walk walks[] = {{CV_TPDO, ids}, {CV_RPDO, ids}};
    cv_sweep(t, walk_identifiers, walks, CV_COUNT(walks), sizeof *walks, "");
}

static void send_lookalikes(cv_test *t, void *context)
{
    cv_pdo *rpdo = context;
    cv_step(t, "%s", rpdo->name);
    cv_enter(t, CV_OPERATIONAL);
    cv_need_delivery(t, rpdo);
    const cv_frame held = cv_rpdo_frame(t, rpdo);
    const cv_lookalikes others = cv_lookalikes_of(t, cv_rpdo_varied(t, rpdo, held));
    const uint64_t outputs = cv_rpdo_taken_positions(t, rpdo, &held);
    for (size_t i = 0; i < others.count; i++) {
        const cv_seen sent = cv_send(t, others.items[i].frame);
        cv_wait_after(t, sent, cv_settle_ns(t) / 2);
        if (cv_rpdo_taken_positions(t, rpdo, &held) != outputs) {
            cv_point_at(t, sent);
            cv_mismatch(t, cv_say(t, "%s is taken for the RPDO", others.items[i].name), "no change",
                        cv_say(t, "other outputs after %s", cv_frame_text(t, &sent.frame)), NULL);
        }
    }
}

static void rpdo_ignores_lookalikes(cv_test *t)
{
    const cv_pdos rpdos = cv_need_outer_pdos(t, CV_RPDO, cv_set_up_visible,
                                             (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    cv_sweep(t, send_lookalikes, rpdos.items, rpdos.count, sizeof *rpdos.items, "");
}

static const cv_check checks[] = {
    {"pdo.tpdo-identifier-range", tpdo_range,
     "A TPDO is sent on odd and even identifiers, to the ends of the free ranges",
     "CiA 301 4.2, 7.3.5 and 7.5.2.37", NULL},
    {"pdo.rpdo-identifier-range", rpdo_range,
     "An RPDO is received on odd and even identifiers, to the ends of the free ranges",
     "CiA 301 4.2, 7.3.5 and 7.5.2.35", NULL},
    {"pdo.extended-identifier", extended_identifier,
     "An identifier of 29 bits is refused with 06090030h, or used as written",
     "CiA 301 4.2, 7.5.2.35 and 7.5.2.37", NULL},
    {"pdo.rpdo-ignores-other-frames", rpdo_ignores_lookalikes,
     "No remote frame, extended frame or neighbouring identifier is taken for an RPDO",
     "CiA 301 4.2, 7.2.2.5.1 and 7.5.2.35", NULL},
};

CV_CHECKS(pdo_identifiers, checks);
