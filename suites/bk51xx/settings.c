/* What the process image settings (table 0, register 3) bring about after a restart. */
#include "suites/bk51xx/support/bk51xx_mapping.h"

enum {
    THREE_BYTE_INPUTS = 0x2600,
    THREE_BYTE_OUTPUTS = 0x2700,
    MOST_CHANNELS_TO_WIDEN = 28 /* what PDOs 3 to 16 can carry; more may overflow the image */
};

static void write_settings(cv_test *t, void *context)
{
    const uint16_t value = *(const uint16_t *)context;
    cv_unlock_coupler(t);
    cv_expect_done(t, cv_try_register_write(t, CV_IMAGE_SETTINGS, value));
    cv_expect_hex(t, "value of table 0, register 3", cv_register_read(t, CV_IMAGE_SETTINGS), value);
}

static void restart_with(cv_test *t, uint16_t old, uint16_t field, uint16_t value)
{
    uint16_t settings = (old & (uint16_t)~field) | value;
    cv_precondition(t, "bk51xx.coupler-write-protection", write_settings, &settings);
    cv_restart_coupler(t);
    cv_expect_hex(t, "value of table 0, register 3 after a restart",
                  cv_register_get(t, CV_IMAGE_SETTINGS), settings);
}

static void error_reaction(cv_test *t)
{
    static const struct {
        uint16_t setting;
        const char *name;
        uint8_t stopped; /* the first output, which was on */
        bool returns;    /* at the next start */
    } reactions[] = {{CV_REACTION_HOLD, "outputs unchanged", 1, false},
                     {CV_REACTION_STOP_KBUS, "stop the K-bus", 0, true},
                     {CV_REACTION_CLEAR, "outputs to 0", 0, false}};
    const cv_address output = CV_AT(CV_DIGITAL_OUTPUTS, 1);
    cv_need_coupler(t);
    if (cv_described_channels(t, CV_DIGITAL_OUTPUTS) == 0) {
        cv_skip(t, "the station has no digital output");
    }
    cv_probe(t, output);
    const uint16_t old = cv_register_remember(t, CV_IMAGE_SETTINGS);
    for (size_t i = 0; i < CV_COUNT(reactions); i++) {
        cv_step(t, "set to \"%s\"", reactions[i].name);
        restart_with(t, old, CV_IMAGE_REACTION, reactions[i].setting);
        cv_enter(t, CV_OPERATIONAL);
        cv_set(t, output, 1);
        cv_settle(t);
        if ((cv_probe(t, output) & 1) == 0) {
            cv_blocked(t, "cia401.outputs-follow-dictionary", "the output stays off");
        }
        cv_enter(t, CV_STOPPED);
        cv_wait(t, cv_patience_ns(t)); /* for the terminals' own watchdog */
        cv_expect_equal(t, "first output after NMT stop", cv_probe(t, output) & 1,
                        reactions[i].stopped);
        if (reactions[i].returns) {
            cv_enter(t, CV_OPERATIONAL);
            cv_expect_equal(t, "first output after the next start", cv_probe(t, output) & 1, 1);
        }
        cv_enter(t, CV_PRE_OPERATIONAL);
    }
}

static void byte_order(cv_test *t)
{
    const cv_address input = CV_AT(CV_ANALOG_INPUTS, 1);
    cv_need_coupler(t);
    if (cv_described_channels(t, CV_ANALOG_INPUTS) == 0) {
        cv_skip(t, "the station has no analog input");
    }
    cv_apply_input(t, input, 0);
    const uint16_t old = cv_register_remember(t, CV_IMAGE_SETTINGS);
    restart_with(t, old, CV_IMAGE_MOTOROLA, CV_IMAGE_MOTOROLA);
    const cv_pdo tpdo = cv_need_event_tpdo(t, input);
    cv_enter_calm(t, &tpdo, input, 0x1200);
    const cv_seen request = cv_send_remote(t, tpdo.id, cv_pdo_length(&tpdo));
    const cv_seen answer = cv_next(t, request, tpdo.id, cv_patience_ns(t));
    if (!answer.found) {
        cv_blocked(t, "pdo.remote-answered", "%s does not answer a remote frame", tpdo.name);
    }
    cv_expect_hex(t, "value in the TPDO, read low byte first, of an input at 1200h",
                  cv_pdo_value(&tpdo, &answer.frame, input), 0x0012);
}

static void full_evaluation(cv_test *t)
{
    static const uint16_t objects[] = {THREE_BYTE_INPUTS, THREE_BYTE_OUTPUTS};
    cv_need_coupler(t);
    const unsigned analog =
        cv_channel_count(t, CV_ANALOG_INPUTS) + cv_channel_count(t, CV_ANALOG_OUTPUTS);
    if (analog == 0 || cv_complex_channels(t) > MOST_CHANNELS_TO_WIDEN) {
        cv_skip(t, "it takes an analog terminal, and at most %d analog and special channels",
                MOST_CHANNELS_TO_WIDEN);
    }
    const bool automatic = cv_automatic_pdos_differ(t, CV_TPDO) == NULL;
    const uint16_t old = cv_register_remember(t, CV_IMAGE_SETTINGS);
    restart_with(t, old, CV_IMAGE_FULL_EVALUATION | CV_IMAGE_WORD_ALIGNMENT,
                 CV_IMAGE_FULL_EVALUATION);
    for (size_t i = 0; i < CV_COUNT(objects); i++) {
        const unsigned blocks = cv_channel_count(t, objects[i]);
        if (blocks < analog) {
            cv_mismatch(t, cv_say(t, "%04Xh lacks blocks for analog channels", objects[i]),
                        cv_say(t, "at least %u", analog), cv_say(t, "%u", blocks), NULL);
        }
    }
    const char *difference = automatic ? cv_automatic_pdos_differ(t, CV_TPDO) : NULL;
    if (difference != NULL) {
        cv_warn(t, "%s, unless the former mapping was stored", difference);
    }
}

#define SETTINGS CV_BK_MANUAL "7.1.3, object 4500h, table 0"

static const cv_check checks[] = {
    {"bk51xx.error-reaction", error_reaction,
     "In the error state the outputs hold or drop as the coupler is set", SETTINGS, NULL},
    {"bk51xx.byte-order", byte_order, "Set to Motorola format, analog values come high byte first",
     SETTINGS, NULL},
    {"bk51xx.full-evaluation", full_evaluation,
     "With full evaluation each analog channel has three bytes each way, two channels to a PDO",
     SETTINGS, NULL},
};

CV_CHECKS(bk51xx_settings, checks);
