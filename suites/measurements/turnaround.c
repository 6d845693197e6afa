/* From an RPDO to an output, over a wire to an input, and back in a TPDO. */
#include "suites/measurements/sampling.h"
#include "suites/measurements/subjects.h"
#include "suites/support/io.h"

/* An eighth of an analog range: harmless to a converter, and far above its noise. */
enum {
    ANALOG_STEP = 0x1000
};

typedef struct {
    cv_wire wire;
    cv_pdo rpdo;
    cv_pdo tpdo;
    cv_frame frame;
    bool analog;
    bool on;
} loop;

static void load_pdo(cv_test *t, void *pdo)
{
    cv_pdo_load(t, pdo);
}

/* The PDO that carries the entry, or else the first, mapped anew. */
static cv_pdo carrier_of(cv_test *t, cv_direction direction, cv_address address)
{
    const cv_entry *entry = cv_need(t, address, "such wire");
    const cv_pdos pdos = cv_pdos_of(t, direction);
    for (size_t i = 0; i < pdos.count; i++) {
        if (cv_try_or_skip(t, load_pdo, &pdos.items[i]) == NULL &&
            cv_pdo_find(&pdos.items[i], address).bits > 0) {
            return pdos.items[i];
        }
    }
    if (pdos.count == 0 || !cv_fits(entry, direction) || !cv_is_number(entry)) {
        cv_skip(t, "no PDO can carry %s", cv_name_of(t, address));
    }
    const uint32_t mapping = cv_mapping_of(entry);
    cv_pdo_map(t, &pdos.items[0], &mapping, 1);
    return pdos.items[0];
}

static bool shows_output(const cv_record *record, const void *context)
{
    const loop *path = context;
    const uint64_t value = cv_pdo_value(&path->tpdo, &record->frame, path->wire.input);
    const bool on = path->analog ? (int16_t)value > ANALOG_STEP / 2 : (value & 1) != 0;
    return record->origin == CV_FROM_NODE && record->frame.id == path->tpdo.id && on == path->on;
}

static cv_seen send_output(cv_test *t, loop *path)
{
    const uint64_t step = path->analog ? ANALOG_STEP : 1;
    const uint64_t held = cv_pdo_value(&path->rpdo, &path->frame, path->wire.output);
    const uint64_t off = path->analog ? 0 : held & ~step;
    cv_pdo_put(&path->rpdo, &path->frame, path->wire.output, path->on ? off | step : off);
    return cv_send(t, path->frame);
}

static void toggle(cv_test *t, cv_sampler *sampler, void *context)
{
    loop *path = context;
    path->on = !path->on;
    const cv_seen request = send_output(t, path);
    cv_sample_answer(t, sampler, request,
                     cv_next_match(t, request, shows_output, path, cv_patience_ns(t)));
}

static void go_round(cv_test *t, void *context)
{
    loop *path = context;
    const cv_wire wire = path->wire;
    cv_need_writable(t, wire.output, "wired output");
    path->analog = cv_index_of(wire.input) == CV_ANALOG_INPUTS;
    if (cv_profile(t) == CV_PROFILE_IO) {
        cv_make_plain(t, wire.output);
        cv_make_plain(t, wire.input);
        cv_set_if_present(t, path->analog ? CV_ANALOG_EVENTS : CV_DIGITAL_EVENTS, 1);
    }
    path->rpdo = carrier_of(t, CV_RPDO, wire.output);
    path->tpdo = carrier_of(t, CV_TPDO, wire.input);
    cv_pdo_set_up(t, &path->rpdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    cv_pdo_set_up(t, &path->tpdo, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    path->frame = cv_rpdo_frame(t, &path->rpdo);
    cv_enter(t, CV_OPERATIONAL);
    cv_wait_after(t, send_output(t, path), cv_patience_ns(t));
    cv_take_samples(
        t, toggle, path, 0,
        (cv_silence){.reason = cv_say(t, "no TPDO shows a change of %s in %s; check the wire",
                                      cv_name_of(t, wire.output), cv_name_of(t, wire.input))});
}

void cv_measure_turnaround(cv_test *t)
{
    size_t count = 0;
    const cv_wire *wires = cv_wires_of(t, &count);
    const char *reason = "no output is wired to an input; name a cable under [wiring] in the "
                         "configuration file, or give a built-in node --loopback";
    for (size_t i = 0; i < count; i++) {
        loop path = {.wire = wires[i]};
        const char *skipped = cv_try_or_skip(t, go_round, &path);
        if (skipped == NULL) {
            return;
        }
        reason = i == 0 ? skipped : reason;
        cv_enter(t, CV_PRE_OPERATIONAL);
    }
    cv_skip(t, "%s", reason);
}
