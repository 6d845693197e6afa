/* 6126h: which bits of a TPDO's data count as an event. */
#include "suites/bk51xx/support/bk51xx.h"

static void need_masks(cv_test *t)
{
    cv_need_coupler(t);
    cv_need_writable(t, CV_AT(CV_INDEX_EVENT_MASKS, 1), "interrupt mask");
}

static void masks_start_open(cv_test *t)
{
    need_masks(t);
    const unsigned count = cv_channel_count(t, CV_INDEX_EVENT_MASKS);
    cv_expect_equal(t, "number of masks, two for each TPDO,", count,
                    2 * (uint64_t)cv_coupler_of(t)->pdos);
    cv_reset_node(t);
    for (unsigned sub = 1; sub <= count; sub++) {
        cv_expect_value(t, CV_AT(CV_INDEX_EVENT_MASKS, sub), UINT32_MAX, "after a reset");
    }
}

static void set_mask(cv_test *t, const cv_pdo *tpdo, uint64_t mask)
{
    cv_set(t, CV_AT(CV_INDEX_EVENT_MASKS, 2 * tpdo->number - 1), mask & UINT32_MAX);
    cv_set(t, CV_AT(CV_INDEX_EVENT_MASKS, 2 * tpdo->number), mask >> 32);
}

/* The lowest bit of the input, in the TPDO's data. */
static uint64_t bit_of(const cv_pdo *tpdo, cv_address input)
{
    const cv_pdo_field field = cv_pdo_find(tpdo, input);
    return field.bits > 0 ? UINT64_C(1) << field.offset : 0;
}

static void start_tpdo(cv_test *t, cv_pdo *tpdo, cv_address input)
{
    cv_apply_input(t, input, 0);
    cv_make_plain(t, input);
    cv_set_if_present(t, CV_ANALOG_EVENTS, 1);
    cv_pdo_set_up(t, tpdo, (cv_pdo_setup){.type = CV_TYPE_PROFILE_EVENT});
    cv_enter_calm(t, tpdo, input, 0);
}

typedef struct {
    const cv_pdo *tpdo;
    cv_address input;
} watched;

static void see_plain_events(cv_test *t, void *context)
{
    const watched *watch = context;
    set_mask(t, watch->tpdo, UINT64_MAX);
    cv_make_plain(t, watch->input);
    cv_apply_input(t, watch->input, 0);
    cv_settle(t);
    cv_expect_event(t, watch->tpdo, watch->input, 1, "without a mask, a change");
    cv_expect_event(t, watch->tpdo, watch->input, 0, "without a mask, a change");
}

/* The masks change in Operational, which the manual allows. */
static void mask_input(cv_test *t, const cv_pdo *tpdo, cv_address input)
{
    cv_step(t, "%s, %s", tpdo->name, cv_name_of(t, input));
    cv_precondition(t, "cia401.digital-change-sends-tpdo,cia401.analog-interrupt-enable",
                    see_plain_events, &(watched){tpdo, input});
    set_mask(t, tpdo, bit_of(tpdo, input));
    cv_expect_event(t, tpdo, input, 1, "a change of the only bit in the mask");
    set_mask(t, tpdo, ~bit_of(tpdo, input));
    cv_expect_no_event(t, tpdo, input, 0, "a change of the only bit not in the mask");
    cv_expect_event(t, tpdo, input, 2, "a change of the bit beside the masked one");
}

static void mask_outer_inputs(cv_test *t, cv_pdo *tpdo)
{
    if (tpdo->mapped == 0) {
        cv_skip(t, "%s carries nothing", tpdo->name);
    }
    start_tpdo(t, tpdo, cv_mapped_address(tpdo->mapping[0]));
    mask_input(t, tpdo, cv_mapped_address(tpdo->mapping[0]));
    if (tpdo->mapped > 1) {
        mask_input(t, tpdo, cv_mapped_address(tpdo->mapping[tpdo->mapped - 1]));
    }
}

static void mask_selects_events(cv_test *t)
{
    need_masks(t);
    cv_for_each_pdo(t, CV_TPDO, mask_outer_inputs);
}

static void with_acyclic_type(cv_test *t, cv_address input)
{
    const cv_frame sync = cv_prepare_sync(t);
    cv_pdo tpdo = cv_need_event_tpdo(t, input);
    cv_pdo_set_up(t, &tpdo, (cv_pdo_setup){.type = CV_TYPE_ACYCLIC});
    set_mask(t, &tpdo, 0);
    cv_produce(t, sync, cv_scaled_ms(t, 30) * CV_MS);
    cv_enter_calm(t, &tpdo, input, 0);
    cv_expect_event(t, &tpdo, input, 1, "with type 0 and an empty mask, a change");
}

static void with_delta(cv_test *t, cv_address input)
{
    const cv_pdo tpdo = cv_need_event_tpdo(t, input);
    cv_set(t, cv_beside(input, CV_DELTA), 0x0100);
    cv_set(t, CV_ANALOG_EVENTS, 1);
    set_mask(t, &tpdo, 0);
    cv_enter_calm(t, &tpdo, input, 0);
    cv_expect_event(t, &tpdo, input, 0x4000, "with a delta and an empty mask, a large change");
}

typedef struct {
    uint16_t index;
    cv_channel_action *action;
} exception;

static void try_exception(cv_test *t, void *context)
{
    const exception *exempt = context;
    if (cv_described_channels(t, exempt->index) == 0) {
        cv_skip(t, "the station has no channel in %04Xh", exempt->index);
    }
    exempt->action(t, CV_AT(exempt->index, 1));
}

static void mask_has_exceptions(cv_test *t)
{
    need_masks(t);
    exception exceptions[] = {{CV_DIGITAL_INPUTS, with_acyclic_type},
                              {CV_ANALOG_INPUTS, with_delta}};
    cv_for_each(t, try_exception, exceptions, CV_COUNT(exceptions), sizeof exceptions[0], "");
}

#define MASKS CV_BK_MANUAL "7.1.3, object 6126h"

static const cv_check checks[] = {
    {"bk51xx.masks-start-open", masks_start_open,
     "6126h has two masks for each TPDO, with every bit set after a reset", MASKS, NULL},
    {"bk51xx.mask-selects-events", mask_selects_events,
     "Only a change of a bit that is set in its TPDO's mask is an event", MASKS, NULL},
    {"bk51xx.mask-has-exceptions", mask_has_exceptions,
     "The mask applies neither to type 0 nor to an analog input with a delta", MASKS, NULL},
};

CV_CHECKS(bk51xx_event_masks, checks);
