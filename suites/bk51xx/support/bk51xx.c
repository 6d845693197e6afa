#include "suites/bk51xx/support/bk51xx.h"

#define ACCESS_BIT UINT32_C(0x80000000) /* in a request: write. In an answer: busy */

enum {
    BUS_COUPLERS = 0x10000, /* a product code is this plus the coupler's number */
    ABORT_STILL_ACTIVE = 0x06010021
};

const cv_coupler *cv_coupler_of(const cv_test *t)
{
    static const cv_coupler family[] = {{5120, 16}, {5150, 16}, {5151, 16}, {5110, 5}, {5100, 5}};
    const cv_identity *identity = cv_identity_of(t);
    for (size_t i = 0; i < CV_COUNT(family) && identity->vendor_id == CV_VENDOR_BECKHOFF; i++) {
        if (identity->product_code == BUS_COUPLERS + (uint32_t)family[i].number) {
            return &family[i];
        }
    }
    return NULL;
}

const cv_coupler *cv_need_coupler(cv_test *t)
{
    const cv_coupler *coupler = cv_coupler_of(t);
    if (coupler == NULL) {
        cv_skip(t, "by 1018h the node is no Beckhoff BK5110, BK5120, BK5150, BK5151 or LC5100");
    }
    return coupler;
}

void cv_expect_state_refusal(cv_test *t, const char *what, cv_reply reply)
{
    if (cv_says_absent(reply)) {
        cv_blocked(t, "bk51xx.activate-pdos,od.described-entries-readable", "the node lacks %s",
                   cv_name_of(t, reply.address));
    }
    cv_expect_refusal(
        t, what, reply,
        (cv_refusal){.specific = {CV_ABORT_DEVICE_STATE}, .vaguer = {reply.abort_code}});
}

static uint32_t selector(cv_register where)
{
    return (uint32_t)where.table << 24 | (uint32_t)where.number << 16;
}

static bool is_busy(cv_reply reply)
{
    if (reply.status == CV_SDO_ABORTED) {
        return reply.abort_code == ABORT_STILL_ACTIVE;
    }
    return reply.status == CV_SDO_DONE && !reply.is_write && (reply.value & ACCESS_BIT) != 0;
}

/* Reads where `bytes` is NULL. A write bypasses the journal: the window's old value is no state. */
static cv_reply until_ready(cv_test *t, cv_address window, const uint8_t *bytes)
{
    const uint64_t patience_ns = 4 * cv_patience_ns(t);
    const cv_seen start = cv_now(t);
    for (;;) {
        const cv_reply reply =
            bytes != NULL ? cv_bare_download(t, window, bytes, 4, 0) : cv_try_read(t, window);
        if (!is_busy(reply)) {
            return reply;
        }
        if (cv_between(start, cv_now(t)).ns > patience_ns) {
            cv_fail(t, "%s is still busy after %.0f ms", cv_name_of(t, window),
                    cv_to_ms(patience_ns));
        }
        cv_wait(t, cv_settle_ns(t) / 4);
    }
}

static cv_reply request(cv_test *t, cv_address window, uint32_t value)
{
    uint8_t bytes[4];
    cv_put_le(bytes, sizeof bytes, value);
    return until_ready(t, window, bytes);
}

cv_reply cv_try_register_read(cv_test *t, cv_register where)
{
    const cv_reply selected = request(t, where.window, selector(where));
    return selected.status == CV_SDO_DONE ? until_ready(t, where.window, NULL) : selected;
}

cv_reply cv_try_register_write(cv_test *t, cv_register where, uint16_t value)
{
    return request(t, where.window, ACCESS_BIT | selector(where) | value);
}

uint16_t cv_register_read(cv_test *t, cv_register where)
{
    const cv_reply reply = cv_try_register_read(t, where);
    cv_expect_done(t, reply);
    cv_expect_hex(t, cv_say(t, "register address in %s", cv_name_of(t, where.window)),
                  reply.value >> 16, selector(where) >> 16);
    return (uint16_t)reply.value;
}

typedef struct {
    cv_register where;
    uint16_t value;
} setting;

static void read_setting(cv_test *t, void *context)
{
    setting *held = context;
    held->value = cv_register_read(t, held->where);
}

uint16_t cv_register_get(cv_test *t, cv_register where)
{
    setting held = {.where = where};
    cv_precondition(t, "bk51xx.coupler-identifies-itself,bk51xx.register-defaults", read_setting,
                    &held);
    return held.value;
}

void cv_unlock_coupler(cv_test *t)
{
    static const setting steps[] = {{{CV_COUPLER_REGISTERS, CV_PROTECTION_TABLE, 2}, 0xAFFE},
                                    {{CV_COUPLER_REGISTERS, CV_PROTECTION_TABLE, 1}, 0x0001},
                                    {{CV_COUPLER_REGISTERS, CV_PROTECTION_TABLE, 0}, 0x0101}};
    for (size_t i = 0; i < CV_COUNT(steps); i++) {
        cv_expect_done(t, cv_try_register_write(t, steps[i].where, steps[i].value));
    }
}

bool cv_restart_coupler(cv_test *t)
{
    if (!cv_can_cycle_power(t)) {
        cv_reset_node(t);
        return false;
    }
    cv_await_boot_up(t, cv_cycle_power(t));
    cv_settle(t);
    cv_enter(t, CV_PRE_OPERATIONAL);
    return true;
}

static void put_back(cv_test *t, void *context)
{
    const setting *held = context;
    cv_enter(t, CV_PRE_OPERATIONAL);
    if (cv_register_get(t, held->where) != held->value) {
        cv_unlock_coupler(t);
        cv_try_register_write(t, held->where, held->value);
        cv_try_register_read(t, held->where); /* waits until the write is through */
    }
    cv_restart_coupler(t);
    if (cv_register_get(t, held->where) != held->value) {
        cv_blocked(t, "bk51xx.coupler-write-protection",
                   "table %u, register %u does not take its old value %04Xh back",
                   held->where.table, held->where.number, held->value);
    }
}

uint16_t cv_register_remember(cv_test *t, cv_register where)
{
    setting *old = cv_temporary(t, 1, sizeof *old);
    *old = (setting){where, cv_register_get(t, where)};
    cv_defer(t, put_back, old);
    return old->value;
}
