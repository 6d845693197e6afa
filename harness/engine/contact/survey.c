#include "harness/engine/contact/survey.h"
#include "harness/device/age.h"

#include "harness/base/memory.h"
#include "harness/engine/contact/bus_map.h"
#include "harness/engine/contact/contact.h"
#include "harness/engine/contact/discovery.h"
#include "harness/engine/contact/survey_states.h"
#include "harness/engine/restore/restore.h"
#include "harness/engine/safety/safety.h"
#include "harness/engine/state.h"

static cv_reply timed_read(cv_test *t, cv_address address)
{
    const cv_reply reply = cv_try_read(t, address);
    if (reply.answer.found) {
        const cv_span latency = cv_between(reply.request, reply.answer);
        t->traits.sdo_latency_ns = cv_max(t->traits.sdo_latency_ns, latency.ns);
    }
    return reply;
}

static uint32_t timed_number(cv_test *t, cv_address address)
{
    const cv_reply reply = timed_read(t, address);
    return reply.status == CV_SDO_DONE ? (uint32_t)reply.value : 0;
}

static void read_identity(cv_test *t)
{
    cv_identity *identity = &t->run->identity;
    identity->known = true;
    identity->device_type = timed_number(t, CV_DEVICE_TYPE);
    identity->vendor_id = timed_number(t, CV_VENDOR_ID);
    identity->product_code = timed_number(t, CV_PRODUCT_CODE);
    identity->revision = timed_number(t, CV_REVISION);
    identity->serial_number = timed_number(t, CV_SERIAL_NUMBER);
    const cv_reply name = timed_read(t, CV_DEVICE_NAME);
    if (name.status == CV_SDO_DONE) {
        identity->name = cv_copy_string((const char *)name.bytes);
    }
}

static void see_event_timer(cv_test *t, void *context)
{
    const uint16_t period_ms = cv_scaled_ms(t, 20);
    const cv_pdo_setup setup = {.type = *(const uint16_t *)context, .event_timer_ms = period_ms};
    const cv_pdo tpdo = cv_need_pdo(t, CV_TPDO, setup);
    const uint64_t timeout_ns =
        2 * CV_MS * cv_get(t, cv_pdo_at(&tpdo, CV_PDO_EVENT_TIMER)) + cv_settle_ns(t);
    cv_enter(t, CV_OPERATIONAL);
    const cv_seen first = cv_next(t, cv_now(t), tpdo.id, timeout_ns);
    const bool repeats = first.found && cv_next(t, first, tpdo.id, timeout_ns).found;
    cv_enter(t, CV_PRE_OPERATIONAL);
    if (!repeats) {
        cv_skip(t, "no TPDO");
    }
}

static bool timer_works_with(cv_test *t, uint16_t type)
{
    const size_t mark = cv_journal_mark(t);
    const bool works = cv_succeeds(t, see_event_timer, &type);
    cv_roll_back(t, mark);
    return works;
}

/* That the timer fails with one type is for one check to say. The others use the type that works.
 */
static void learn_timed_type(cv_test *t, void *context)
{
    (void)context;
    if (!cv_can_write(t, CV_AT(CV_INDEX_TPDO, CV_PDO_EVENT_TIMER)) ||
        timer_works_with(t, CV_ANY_EVENT_TYPE)) {
        return;
    }
    if (timer_works_with(t, CV_TYPE_VENDOR_EVENT)) {
        t->traits.timed_type = CV_TYPE_VENDOR_EVENT;
    } else if (timer_works_with(t, CV_TYPE_PROFILE_EVENT)) {
        t->traits.timed_type = CV_TYPE_PROFILE_EVENT;
    }
}

static void note_taken_ids(cv_test *t)
{
    const cv_trace *trace = &t->run->trace;
    for (size_t i = 0; i < trace->count; i++) {
        const cv_record *record = &trace->records[i];
        if (record->origin == CV_FROM_NODE && (record->frame.flags & CV_FRAME_EXTENDED) == 0) {
            t->bus_map->id_taken[record->frame.id & CV_ID_MASK] = true;
            const uint32_t sender = record->frame.id - CV_ID_ERROR_CONTROL;
            if (sender >= 1 && sender <= CV_HIGHEST_NODE_ID && sender != cv_node_id(t)) {
                t->bus_map->neighbours[sender] = true;
            }
        }
    }
    for (unsigned index = CV_INDEX_RPDO; index < CV_INDEX_PDO_END; index++) {
        if (!cv_is_mapping_index((uint16_t)index) && cv_has(t, CV_AT(index, CV_PDO_COB_ID))) {
            const uint32_t cob_id = (uint32_t)cv_try_read(t, CV_AT(index, CV_PDO_COB_ID)).value;
            t->bus_map->id_taken[cob_id & CV_ID_MASK] = true;
            if (index < CV_INDEX_TPDO) {
                cv_safety_note_rpdo(t, cob_id);
            }
        }
    }
}

/* NULL if nothing shows that the node is older than CiA 301 4.2. */
static const char *sign_of_age(cv_test *t)
{
    if (t->traits.boots_as_v3) {
        return "its boot-up is that of version 3";
    }
    if (t->run->discovered != NULL &&
        (cv_try_read(t, CV_OLD_NODE_ID).status == CV_SDO_DONE ||
         cv_try_read(t, CV_OLD_GUARDING_COB_ID).status == CV_SDO_DONE)) {
        return "it has 100Bh or 100Eh, which only version 3 defines";
    }
    return cv_sign_of_age(cv_dictionary_of(t));
}

static void choose_edition(cv_test *t)
{
    const char *sign = sign_of_age(t);
    if (t->settings.edition != CV_EDITION_UNKNOWN) {
        t->run->edition = t->settings.edition;
        t->run->edition_reason = "--edition says so";
    } else {
        t->run->edition = sign != NULL ? CV_EDITION_4_0 : CV_EDITION_4_2;
        t->run->edition_reason = sign != NULL ? sign : "nothing shows that the node is older";
    }
}

void cv_survey(cv_test *t, void *context)
{
    (void)context;
    t->traits = (cv_traits){
        .emcy_cob_id = CV_COB_ID_INVALID | (CV_ID_EMCY + (uint32_t)cv_node_id(t)),
        .starts = true,
        .stops = true,
    };
    cv_make_contact(t);
    read_identity(t);
    t->traits.host_lateness_ns = cv_min(t->link.lateness_ns, 10 * CV_MS);
    cv_learn_reset(t);
    if (t->target->dictionary == NULL) {
        t->run->discovered = cv_discover(t);
    }
    choose_edition(t);
    cv_try(t, cv_learn_error_objects, NULL);
    cv_learn_states(t);
    note_taken_ids(t);
    cv_try(t, learn_timed_type, NULL);
    cv_stop_for_other_master(t);
}
