#include "suites/cia401/support/signals.h"

cv_signals cv_need_plain_signals(cv_test *t, uint16_t digital_index, uint16_t analog_index)
{
    const size_t digital = cv_described_channels(t, digital_index);
    const size_t count = digital + cv_described_channels(t, analog_index);
    if (count == 0) {
        cv_skip(t, "the node has no channel in %04Xh or %04Xh", digital_index, analog_index);
    }
    const cv_signals signals = {cv_temporary(t, count, sizeof(cv_signal)), count};
    for (size_t i = 0; i < count; i++) {
        signals.items[i] = i < digital
                               ? (cv_signal){CV_AT(digital_index, i + 1), true, 0xFF}
                               : (cv_signal){CV_AT(analog_index, i - digital + 1), false, 0xFFFF};
        cv_make_plain(t, signals.items[i].address);
    }
    return signals;
}

void cv_find_wired_bits(cv_test *t, cv_signals *signals, cv_applier *apply, cv_observer *observe)
{
    apply(t, signals, CV_ALL_ON);
    for (size_t i = 0; i < signals->count && signals->items[i].digital; i++) {
        signals->items[i].wired = (uint8_t)observe(t, signals->items[i].address);
    }
    apply(t, signals, CV_ALL_OFF);
    for (size_t i = 0; i < signals->count && signals->items[i].digital; i++) {
        signals->items[i].wired ^= (uint8_t)observe(t, signals->items[i].address);
    }
}

static bool is_restless(cv_test *t, cv_address address, cv_observer *observe)
{
    const uint64_t first = observe(t, address);
    bool changed = false;
    for (unsigned look = 1; look <= 4 && !changed; look++) {
        cv_wait(t, look * cv_settle_ns(t));
        changed = observe(t, address) != first;
    }
    return changed;
}

/* False if the signal moves by itself, so that it says nothing. */
static bool expect_signal(cv_test *t, const cv_signal *signal, cv_pattern pattern,
                          cv_observer *observe, const char *end)
{
    const char *what = cv_say(t, "%s %s", end, cv_name_of(t, signal->address));
    const uint64_t observed = observe(t, signal->address) & signal->wired;
    const uint64_t expected = cv_pattern_value(signal, pattern) & signal->wired;
    const bool partial = signal->digital && signal->wired != 0xFF;
    if ((observed != expected || partial) && is_restless(t, signal->address, observe)) {
        cv_leave_out(t, "the %s, which changes by itself", what);
        return false;
    }
    if (signal->wired == 0) {
        cv_fail(t, "no bit of the %s ever changes", what);
    }
    if ((signal->wired & (signal->wired + 1)) != 0) {
        cv_warn(t, "only the bits %02Xh of the %s change", signal->wired, what);
    } else if (partial) {
        cv_note(t, "the %s is taken to have only the bits %02Xh", what, signal->wired);
    }
    cv_expect_hex(t, cv_say(t, "value of the %s", what), observed, expected);
    return true;
}

void cv_expect_patterns(cv_test *t, const cv_signals *signals, cv_applier *apply,
                        cv_observer *observe, const char *end)
{
    size_t judged = 0;
    for (cv_pattern pattern = CV_DISTINCT; pattern <= CV_OPPOSITE; pattern++) {
        apply(t, signals, pattern);
        for (size_t i = 0; i < signals->count; i++) {
            judged += expect_signal(t, &signals->items[i], pattern, observe, end);
        }
    }
    if (judged == 0) {
        cv_skip(t, "every %s changes by itself", end);
    }
}

void cv_set_outputs(cv_test *t, const cv_signals *outputs, cv_pattern pattern)
{
    for (const cv_signal *signal = outputs->items; signal < outputs->items + outputs->count;
         signal++) {
        const cv_reply reply = cv_try_write(t, signal->address, cv_pattern_value(signal, pattern));
        if (cv_says_absent(reply) ||
            (reply.abort_code == CV_ABORT_READ_ONLY && cv_can_write(t, signal->address))) {
            cv_blocked(t, "od.described-entries-readable,od.writable-entries-accept",
                       "writing the output %s gives %s", cv_name_of(t, signal->address),
                       cv_reply_text(t, reply));
        }
        /* The application may own its outputs, or limit them. */
        if (reply.status == CV_SDO_ABORTED) {
            cv_skip(t, "writing %s gives %s", cv_name_of(t, signal->address),
                    cv_reply_text(t, reply));
        }
        cv_expect_done(t, reply);
    }
    cv_settle(t);
}

bool cv_takes_left_aligned(const cv_test *t, cv_address parameter)
{
    return cv_size_of(t, parameter) == 4 && cv_within_limits(cv_entry_at(t, parameter), 0x7F7F7F7F);
}

bool cv_input_takes(cv_test *t, cv_address input, uint64_t value)
{
    cv_apply_input(t, input, value);
    cv_settle(t);
    return cv_get(t, input) == value;
}
