/* Which changes of an analog input send its TPDO. */
#include "suites/cia401/support/signals.h"
#include "suites/support/deviations.h"

enum {
    INTERRUPT_SOURCES = 0x6422,
    LOW = 0x1000,
    HIGH = 0x7000,
    NEGATIVE = 0xF000
};

static void switch_events(cv_test *t, cv_address input)
{
    const cv_pdo tpdo = cv_need_event_tpdo(t, input);
    cv_set(t, CV_ANALOG_EVENTS, 0);
    cv_enter_calm(t, &tpdo, input, LOW);
    cv_expect_no_event(t, &tpdo, input, HIGH, "with 6423h at 0, a change");
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, CV_ANALOG_EVENTS, 1);
    cv_enter_calm(t, &tpdo, input, LOW);
    cv_expect_event(t, &tpdo, input, HIGH, "with 6423h at 1, a rise");
    cv_expect_event(t, &tpdo, input, LOW, "with 6423h at 1, a fall");
}

static void need_analog_events(cv_test *t)
{
    cv_need_cia401(t);
    cv_need_writable(t, CV_ANALOG_EVENTS, "events of analog inputs");
}

static void analog_interrupt_enable(cv_test *t)
{
    need_analog_events(t);
    if (cv_get_or(t, CV_ANALOG_EVENTS, 0) != 0) {
        cv_warn(t, "6423h is set from the start; the profile's default, unless stored otherwise, "
                   "is 0, so that analog noise cannot fill the bus");
    }
    cv_for_outer_channels(t, CV_ANALOG_INPUTS, switch_events);
}

typedef enum {
    SILENT,
    SENDS,
    EITHER /* vendors differ */
} outcome;

typedef struct {
    uint16_t value;
    outcome expected;
    const char *change;
} move;

typedef struct {
    uint16_t index;
    uint8_t trigger; /* its bit in 6421h */
    uint16_t setting;
    uint16_t start;
    move moves[8]; /* up to one without words */
} condition;

static const condition upper = {CV_UPPER_LIMIT,
                                CV_ON_UPPER_LIMIT,
                                0x4000,
                                LOW,
                                {{0x3F00, SILENT, "a rise to just under the upper limit"},
                                 {0x4000, SENDS, "a rise to the upper limit"},
                                 {0x2000, EITHER, "the return"},
                                 {NEGATIVE, SILENT, "a fall to a negative value"},
                                 {LOW, SILENT, "a change under the upper limit"},
                                 {HIGH, SENDS, "a second rise over the upper limit"}}};

static const condition lower = {CV_LOWER_LIMIT,
                                CV_ON_LOWER_LIMIT,
                                0x4000,
                                HIGH,
                                {{0x4000, SILENT, "a fall to the lower limit, but not under it,"},
                                 {0x3F00, SENDS, "a fall under the lower limit"},
                                 {0x5000, EITHER, "the return"},
                                 {HIGH, SILENT, "a change over the lower limit"},
                                 {NEGATIVE, SENDS, "a fall to a negative value"}}};

static const condition delta = {CV_DELTA,
                                CV_ON_DELTA,
                                0x1000,
                                LOW,
                                {{0x4000, SENDS, "a rise by three times the delta"},
                                 {0x4900, SILENT, "a rise by less than the delta"},
                                 {0x5200, SENDS, "a second rise, with which the sum exceeds it,"},
                                 {0x4900, SILENT, "a fall by less than the delta"},
                                 {0x4000, SENDS, "a second fall, with which the sum exceeds it,"}}};

/* Without 6421h, only a vendor's manual says that a lower limit of 0 is no limit. */
static bool may_go_negative(cv_test *t, cv_address input)
{
    return (cv_has(t, cv_beside(input, CV_ANALOG_TRIGGERS)) ||
            cv_deviation_of(t, CV_NO_LIMIT_AT_ZERO) != NULL) &&
           cv_input_takes(t, input, NEGATIVE);
}

/* The first move with the wrong outcome, or NULL. */
static const move *play(cv_test *t, const cv_pdo *tpdo, cv_address input, const condition *rule,
                        unsigned shift)
{
    cv_enter(t, CV_PRE_OPERATIONAL);
    cv_set(t, cv_beside(input, rule->index), (uint64_t)rule->setting << shift);
    const bool bipolar = may_go_negative(t, input);
    cv_enter_calm(t, tpdo, input, rule->start);
    for (const move *change = rule->moves; change->change != NULL; change++) {
        if (change->value == NEGATIVE && !bipolar) {
            continue;
        }
        const bool sent =
            cv_change_input(t, tpdo, input, change->value, change->expected == SENDS).found;
        if (change->expected != EITHER && sent != (change->expected == SENDS)) {
            return change;
        }
    }
    return NULL;
}

/* The profile aligns all analog values to the left, also where a limit is wider than its input. */
static void judge(cv_test *t, cv_address input, const condition *rule)
{
    const cv_address parameter = cv_beside(input, rule->index);
    cv_need_writable(t, parameter, "such condition for analog events");
    const cv_pdo tpdo = cv_need_event_tpdo(t, input);
    cv_set_if_present(t, cv_beside(input, CV_ANALOG_TRIGGERS), rule->trigger);
    cv_set(t, CV_ANALOG_EVENTS, 1);
    const unsigned shift = cv_size_of(t, parameter) == 4 ? 16 : 0;
    const move *wrong = play(t, &tpdo, input, rule, shift);
    if (wrong == NULL) {
        return;
    }
    if (shift != 0 && play(t, &tpdo, input, rule, 0) == NULL) {
        cv_warn(t, "the node compares the input with the low half of %04Xh, not with the high one",
                rule->index);
        return;
    }
    const bool due = wrong->expected == SENDS;
    if (!due && !cv_has(t, cv_beside(input, CV_ANALOG_TRIGGERS)) &&
        cv_deviation_of(t, CV_NO_LIMIT_AT_ZERO) == NULL) {
        cv_skip(t, "without 6421h both limits and the delta are in force, and another of them may "
                   "have sent the TPDO");
    }
    cv_mismatch(t,
                cv_say(t, "with %04Xh at %Xh, %s %s the TPDO", rule->index,
                       (unsigned)rule->setting << shift, wrong->change,
                       due ? "does not send" : "sends"),
                cv_say(t, "%s%s for the value %04Xh", due ? "" : "no ", tpdo.name, wrong->value),
                due ? "none" : tpdo.name, NULL);
}

static void judge_upper(cv_test *t, cv_address input)
{
    judge(t, input, &upper);
}

static void judge_lower(cv_test *t, cv_address input)
{
    judge(t, input, &lower);
}

static void judge_delta(cv_test *t, cv_address input)
{
    judge(t, input, &delta);
}

static void upper_limit(cv_test *t)
{
    need_analog_events(t);
    cv_for_outer_channels(t, CV_ANALOG_INPUTS, judge_upper);
}

static void lower_limit(cv_test *t)
{
    need_analog_events(t);
    cv_for_outer_channels(t, CV_ANALOG_INPUTS, judge_lower);
}

static void analog_delta(cv_test *t)
{
    need_analog_events(t);
    cv_for_outer_channels(t, CV_ANALOG_INPUTS, judge_delta);
}

static void read_source(cv_test *t, cv_address input)
{
    const unsigned channel = cv_sub_of(input) - 1U;
    const cv_address bank = CV_AT(INTERRUPT_SOURCES, channel / 32 + 1);
    cv_need(t, bank, "record of the analog interrupts");
    const cv_pdo tpdo = cv_need_event_tpdo(t, input);
    cv_set(t, CV_ANALOG_EVENTS, 1);
    cv_enter_calm(t, &tpdo, input, LOW);
    cv_get(t, bank);
    cv_control(t, "cia401.analog-interrupt-enable",
               cv_change_input(t, &tpdo, input, HIGH, true).found,
               "TPDO after a change of an analog input");
    cv_expect_equal(t, "bit in 6422h after an interrupt", cv_read(t, bank) >> channel % 32 & 1U, 1);
    cv_expect_equal(t, "bit in 6422h once it has been read", cv_read(t, bank) >> channel % 32 & 1U,
                    0);
}

static void interrupt_source(cv_test *t)
{
    need_analog_events(t);
    cv_for_outer_channels(t, CV_ANALOG_INPUTS, read_source);
}

static const cv_check checks[] = {
    {"cia401.analog-interrupt-enable", analog_interrupt_enable,
     "Analog inputs cause no events until 6423h is set", "CiA 401 2.1, 8.5.4, object 6423h", NULL},
    {"cia401.upper-limit", upper_limit,
     "An analog input sends its TPDO when it reaches its upper limit, and not under it",
     "CiA 401 2.1, 8.5.5, objects 6421h and 6424h", NULL},
    {"cia401.lower-limit", lower_limit,
     "An analog input sends its TPDO when it falls under its lower limit, and not over it",
     "CiA 401 2.1, 8.5.6, objects 6421h and 6425h", NULL},
    {"cia401.delta", analog_delta,
     "An analog input sends its TPDO when it is more than its delta from the value last sent",
     "CiA 401 2.1, 8.5.7, objects 6421h and 6426h", NULL},
    {"cia401.interrupt-source", interrupt_source,
     "6422h shows which analog input has caused an event, until it is read", "CiA 401 2.1, 8.5.3",
     NULL},
};

CV_CHECKS(cia401_analog_events, checks);
