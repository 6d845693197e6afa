/* The PDOs that the coupler makes by itself, and their activation through 5500h. */
#include "suites/bk51xx/support/bk51xx_mapping.h"
#include "suites/support/states.h"

enum {
    FIRST_EXTRA = 5,
    LAST_ACTIVATED = 11,
    HIGHEST_NODE_ID_FOR_EXTRAS = 63,
    RPDO_TYPE = 1,
    TPDO_TYPE = 2,
    INHIBIT_TIME_100US = 0x0164
};

static const cv_direction directions[] = {CV_RPDO, CV_TPDO};

/* Only a warning: no master can tell a wrong default from a configuration that somebody stored. */
static void automatic_mapping(cv_test *t)
{
    for (size_t i = 0; i < CV_COUNT(directions); i++) {
        const char *difference = cv_automatic_pdos_differ(t, directions[i]);
        if (difference != NULL) {
            cv_warn(t, "%s; if that was stored, restore the defaults (1011h) and run this again",
                    difference);
        }
    }
}

static void pdo_count(cv_test *t)
{
    const cv_coupler *coupler = cv_need_coupler(t);
    for (size_t i = 0; i < CV_COUNT(directions); i++) {
        unsigned count = 0;
        while (count <= coupler->pdos &&
               cv_channel_count(t, (uint16_t)(directions[i] + count)) > 0) {
            count++;
        }
        cv_expect_equal(t, directions[i] == CV_TPDO ? "number of TPDOs" : "number of RPDOs", count,
                        coupler->pdos);
    }
}

typedef struct {
    cv_pdo pdo;
    uint64_t type;
    uint64_t inhibit_time_100us; /* of a TPDO */
} parameters;

static parameters parameters_of(cv_test *t, cv_pdo pdo)
{
    pdo.cob_id = (uint32_t)cv_get(t, cv_pdo_at(&pdo, CV_PDO_COB_ID));
    pdo.mapped = cv_get(t, cv_mapping_at(&pdo, 0));
    return (parameters){pdo, cv_get(t, cv_pdo_at(&pdo, CV_PDO_TYPE)),
                        pdo.direction == CV_TPDO ? cv_get(t, cv_pdo_at(&pdo, CV_PDO_INHIBIT_TIME))
                                                 : 0};
}

static uint32_t extra_id(const cv_test *t, const cv_pdo *pdo)
{
    static const uint16_t tpdo_bases[] = {0x680, 0x1C0, 0x2C0, 0x3C0, 0x4C0, 0x5C0, 0x6C0};
    static const uint16_t rpdo_bases[] = {0x780, 0x240, 0x340, 0x440, 0x540, 0x640, 0x740};
    const uint16_t *bases = pdo->direction == CV_TPDO ? tpdo_bases : rpdo_bases;
    return (uint32_t)bases[pdo->number - FIRST_EXTRA] + cv_node_id(t);
}

static void expect_activated(cv_test *t, parameters expected)
{
    const cv_pdo *pdo = &expected.pdo;
    const parameters now = parameters_of(t, *pdo);
    const bool concerned = pdo->number > 1 && pdo->number <= LAST_ACTIVATED;
    cv_step(t, "%s", pdo->name);
    if (concerned && pdo->mapped == 0) {
        if (cv_pdo_is_valid(&now.pdo) && !cv_pdo_is_valid(pdo)) {
            cv_fail(t, "it is activated although it carries nothing");
        }
        return;
    }
    if (concerned) {
        expected.type = pdo->direction == CV_TPDO ? TPDO_TYPE : RPDO_TYPE;
        expected.inhibit_time_100us = pdo->direction == CV_TPDO ? INHIBIT_TIME_100US : 0;
    }
    if (concerned && pdo->number >= FIRST_EXTRA) {
        cv_expect_hex(t, "COB-ID", now.pdo.cob_id, extra_id(t, pdo));
    } else if (!concerned || cv_pdo_is_valid(pdo)) {
        cv_expect_hex(t, "COB-ID", now.pdo.cob_id, pdo->cob_id);
    }
    cv_expect_equal(t, "transmission type", now.type, expected.type);
    cv_expect_equal(t, "inhibit time", now.inhibit_time_100us, expected.inhibit_time_100us);
}

static void need_activation(cv_test *t)
{
    cv_need_coupler(t);
    cv_need_writable(t, CV_BECKHOFF_ACTIVATE_PDOS, "activation of PDOs");
    if (cv_node_id(t) > HIGHEST_NODE_ID_FOR_EXTRAS) {
        cv_skip(t, "the identifiers of 5500h are laid out for node-IDs up to %d",
                HIGHEST_NODE_ID_FOR_EXTRAS);
    }
    cv_defer(t, cv_reset_node_action, NULL);
}

/* Past the journal: writing the old value back would activate the PDOs once more. */
static cv_reply activate(cv_test *t)
{
    static const uint8_t bytes[] = {INHIBIT_TIME_100US & 0xFF, INHIBIT_TIME_100US >> 8, TPDO_TYPE,
                                    RPDO_TYPE};
    return cv_bare_download(t, CV_BECKHOFF_ACTIVATE_PDOS, bytes, sizeof bytes, 0);
}

static void activate_pdos(cv_test *t)
{
    need_activation(t);
    const cv_pdos rpdos = cv_pdos_of(t, CV_RPDO);
    const cv_pdos tpdos = cv_pdos_of(t, CV_TPDO);
    const size_t count = rpdos.count + tpdos.count;
    parameters *before = cv_temporary(t, count + 1, sizeof *before);
    for (size_t i = 0; i < count; i++) {
        before[i] =
            parameters_of(t, i < rpdos.count ? rpdos.items[i] : tpdos.items[i - rpdos.count]);
    }
    cv_expect_done(t, activate(t));
    for (size_t i = 0; i < count; i++) {
        expect_activated(t, before[i]);
    }
}

static void activation_needs_pre_operational(cv_test *t)
{
    const cv_address second_type = CV_AT(CV_INDEX_TPDO + 1, CV_PDO_TYPE);
    need_activation(t);
    const uint64_t type = cv_get(t, second_type);
    cv_enter(t, CV_OPERATIONAL);
    cv_expect_state_refusal(t, "a write to 5500h in Operational", activate(t));
    cv_expect_value(t, second_type, type, "after the refusal");
}

static const cv_check checks[] = {
    {"bk51xx.pdo-count", pdo_count, "The coupler has 16 PDOs each way, and a digital-only one 5",
     CV_BK_MANUAL "2.3", NULL},
    {"bk51xx.automatic-mapping", automatic_mapping,
     "The PDOs carry the terminals' data kind by kind, and the first four are valid if they are "
     "used",
     CV_BK_MANUAL "chapter 5", NULL},
    {"bk51xx.activate-pdos", activate_pdos,
     "5500h sets the types and the inhibit time of the used PDOs 2 to 11, and identifiers from 5 "
     "on",
     CV_BK_MANUAL "7.1.3, object 5500h", NULL},
    {"bk51xx.activation-needs-pre-operational", activation_needs_pre_operational,
     "5500h is refused in Operational", CV_BK_MANUAL "7.1.3, object 5500h", NULL},
};

CV_CHECKS(bk51xx_pdos, checks);
