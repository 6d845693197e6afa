/* What the communication parameters of a PDO hold, take and refuse. */
#include "suites/pdo/support/pdo_group.h"

static const cv_refusal bad_value = {
    .specific = {CV_ABORT_VALUE},
    .vaguer = {CV_ABORT_TOO_HIGH, CV_ABORT_TOO_LOW, CV_ABORT_INCOMPATIBLE, CV_ABORT_DEVICE_STATE},
    .disputed = true,
};

/* Edition 4.2 names the code. */
static cv_refusal unsupported_type(const cv_test *t, cv_address address, unsigned type)
{
    if (cv_edition_of(t) < CV_EDITION_4_2 || !cv_within_limits(cv_entry_at(t, address), type)) {
        return bad_value;
    }
    return (cv_refusal){.specific = {CV_ABORT_VALUE}, .vaguer = {CV_ABORT_DEVICE_STATE}};
}

static void judge_identifier(cv_test *t, const cv_pdo *pdo, const cv_pdo **users)
{
    const uint32_t first = pdo->direction == CV_TPDO ? CV_ID_TPDO1 : CV_ID_RPDO1;
    const uint32_t predefined = first + (pdo->number - 1) * CV_ID_PDO_STEP + cv_node_id(t);
    if (users[pdo->id] != NULL && pdo->direction == CV_TPDO) {
        cv_fail(t, "it is valid on %03Xh, and so is %s", pdo->id, users[pdo->id]->name);
    }
    users[pdo->id] = pdo;
    if (cv_id_is_restricted(pdo->id)) {
        cv_warn(t, "it is valid on the restricted identifier %03Xh", pdo->id);
    } else if (pdo->number <= CV_PREDEFINED_PDOS && pdo->id != predefined) {
        cv_warn(t, "it is valid on %03Xh; unless that was stored, masters expect %03Xh", pdo->id,
                predefined);
    }
}

static void report_absent(cv_test *t, void *pdo)
{
    cv_blocked(t, "od.described-entries-readable", "the node lacks the described COB-ID of %s",
               ((const cv_pdo *)pdo)->name);
}

static size_t read_identifiers(cv_test *t, cv_direction direction)
{
    const cv_pdo **users = cv_temporary(t, CV_ID_MASK + 1, sizeof(const cv_pdo *));
    const cv_pdos pdos = cv_pdos_of(t, direction);
    size_t present = 0;
    for (size_t i = 0; i < pdos.count; i++) {
        cv_pdo *pdo = &pdos.items[i];
        const cv_reply reply = cv_try_read(t, cv_pdo_at(pdo, CV_PDO_COB_ID));
        if (cv_says_absent(reply)) {
            cv_leave_out(t, "%s", cv_try_or_skip(t, report_absent, pdo));
            continue;
        }
        cv_step(t, "%s", pdo->name);
        cv_expect_done(t, reply);
        present++;
        pdo->id = reply.value & CV_ID_MASK;
        if ((reply.value & (CV_COB_ID_INVALID | CV_COB_ID_EXTENDED)) == 0) {
            cv_expect_hex(t, "value of the bits 11 to 28 of the COB-ID",
                          (reply.value & cv_mask(29)) >> 11, 0);
            judge_identifier(t, pdo, users);
        }
    }
    return present;
}

static void default_identifiers(cv_test *t)
{
    const size_t rpdos = read_identifiers(t, CV_RPDO);
    if (rpdos + read_identifiers(t, CV_TPDO) == 0) {
        cv_skip(t, "the node has no PDO");
    }
}

static cv_address need_free_type(cv_test *t, cv_pdo *pdo)
{
    const cv_address address = cv_pdo_at(pdo, CV_PDO_TYPE);
    if (cv_need_writable(t, address, "choice of the transmission type")->implied) {
        cv_skip(t, "the description does not say whether the type of %s can change", pdo->name);
    }
    cv_pdo_unlock(t, pdo);
    return address;
}

/* No type is mandatory, so what can be judged is that the answer and the entry agree. */
static void write_types(cv_test *t, cv_pdo *pdo)
{
    static const uint8_t types[] = {CV_TYPE_ACYCLIC, CV_TYPE_LAST_CYCLIC, CV_TYPE_VENDOR_EVENT,
                                    CV_TYPE_PROFILE_EVENT};
    const cv_address address = need_free_type(t, pdo);
    uint64_t held = cv_get(t, address);
    for (size_t i = 0; i < CV_COUNT(types); i++) {
        const cv_reply reply = cv_try_write(t, address, types[i]);
        if (reply.status == CV_SDO_DONE) {
            held = types[i];
        } else {
            cv_expect_refusal(t, "a type that the node lacks", reply,
                              unsupported_type(t, address, types[i]));
            cv_note(t, "the node does not take the type %u", types[i]);
        }
        cv_expect_kept(t, address, held);
    }
}

static void types_kept(cv_test *t)
{
    cv_for_all_pdos(t, write_types);
}

static void write_reserved_types(cv_test *t, cv_pdo *pdo)
{
    const unsigned first = CV_TYPE_LAST_CYCLIC + 1;
    const unsigned last =
        pdo->direction == CV_TPDO ? CV_TYPE_RTR_SYNCHRONOUS - 1 : CV_TYPE_RTR_EVENT;
    const cv_address address = need_free_type(t, pdo);
    const uint64_t held = cv_get(t, address);
    for (unsigned type = first; type <= last; type++) {
        if (type == first || type == last || type == CV_TYPE_RTR_SYNCHRONOUS ||
            cv_is_exhaustive(t)) {
            cv_expect_refusal(t, cv_say(t, "the reserved type %u", type),
                              cv_try_write(t, address, type), unsupported_type(t, address, type));
        }
    }
    cv_expect_value(t, address, held, "after refused writes");
}

static void reserved_types_refused(cv_test *t)
{
    cv_judge_refusals_of_all(t, write_reserved_types);
}

static void move_while_valid(cv_test *t, cv_pdo *pdo)
{
    const cv_address address = cv_pdo_at(pdo, CV_PDO_COB_ID);
    cv_need_writable(t, address, "choice of the identifier");
    if (!cv_pdo_is_valid(pdo)) {
        cv_pdo_set_up(t, pdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    }
    const cv_reply reply =
        cv_try_write(t, address, (pdo->cob_id & CV_COB_ID_NO_RTR) | cv_free_id(t));
    if (reply.status == CV_SDO_DONE) {
        cv_fail_since(t, CV_EDITION_4_2, "the identifier can be changed while the PDO is valid");
        return;
    }
    cv_expect_refusal(t, "a new identifier for a valid PDO", reply, bad_value);
    cv_expect_value(t, address, pdo->cob_id, "after a refused write");
}

static void identifier_locked(cv_test *t)
{
    cv_for_all_pdos(t, move_while_valid);
}

static void change_while_valid(cv_test *t, cv_pdo *tpdo)
{
    static const struct {
        cv_pdo_parameter parameter;
        uint8_t value;
        const char *name;
    } fixed[] = {{CV_PDO_INHIBIT_TIME, 100, "inhibit time"},
                 {CV_PDO_SYNC_START, 2, "SYNC start value"}};
    cv_need_writable(t, cv_pdo_at(tpdo, CV_PDO_COB_ID), "way to make the PDO invalid");
    cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    bool tried = false;
    for (size_t i = 0; i < CV_COUNT(fixed); i++) {
        const cv_address address = cv_pdo_at(tpdo, fixed[i].parameter);
        if (!cv_can_write(t, address) || cv_get_or(t, address, 1) != 0) {
            continue;
        }
        tried = true;
        const cv_reply reply = cv_try_write(t, address, fixed[i].value);
        if (reply.status == CV_SDO_DONE) {
            cv_fail_since(t, CV_EDITION_4_2, "the %s can be changed while the TPDO is valid",
                          fixed[i].name);
        } else {
            cv_expect_refusal(t, cv_say(t, "a new %s for a valid TPDO", fixed[i].name), reply,
                              bad_value);
            cv_expect_value(t, address, 0, "after a refused write");
        }
    }
    if (!tried) {
        cv_skip(t, "%s has no writable inhibit time or SYNC start value", tpdo->name);
    }
}

static void timing_locked(cv_test *t)
{
    cv_for_each_pdo(t, CV_TPDO, change_while_valid);
}

#define PARAMETERS "CiA 301 4.2, 7.5.2.35 and 7.5.2.37, PDO communication parameter"

static const cv_check checks[] = {
    {"pdo.default-identifiers", default_identifiers,
     "Each COB-ID can be read, and valid PDOs have their predefined identifiers",
     "CiA 301 4.2, 7.3.3, predefined connection set", "PDO 01,PDO 02"},
    {"pdo.types-kept", types_kept, "A transmission type is either kept or refused", PARAMETERS,
     NULL},
    {"pdo.reserved-types-refused", reserved_types_refused,
     "The types 241 to 251 are refused, and for an RPDO also 252 and 253", PARAMETERS, NULL},
    {"pdo.identifier-locked-while-valid", identifier_locked,
     "A valid PDO refuses another identifier", PARAMETERS, NULL},
    {"pdo.timing-locked-while-valid", timing_locked,
     "A valid TPDO refuses another inhibit time or SYNC start value", "CiA 301 4.2, 7.5.2.37",
     NULL},
};

CV_CHECKS(pdo_parameters, checks);
