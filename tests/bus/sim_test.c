#include <criterion/criterion.h>

#include "harness/bus/sim.h"
#include "harness/can/wire.h"
#include "tests/support/frames.h"

#define BIT_NS UINT64_C(2000)

/* A station that notes what it is told, and sends `frame` every `period_ns` once it is woken. */
typedef struct {
    cv_port *port;
    const char *frame;
    uint64_t period_ns;
    bool lost;
    unsigned runs;
    uint64_t ran_ns;
    uint64_t horizon_ns;
    unsigned own_frames;
    unsigned other_frames;
} probe;

static cv_sim *sim;
static cv_bus bus;
static cv_error error;

static void open_bus(void)
{
    sim = cv_sim_create(500000);
    bus = cv_sim_bus(sim);
}

static void close_bus(void)
{
    cv_sim_destroy(sim);
}

TestSuite(sim, .init = open_bus, .fini = close_bus);

static bool queue(const probe *station, const char *text)
{
    const cv_frame frame = frame_from(text);
    return cv_port_send(station->port, &frame);
}

static void deliver(void *context, const cv_record *record, bool own)
{
    probe *station = context;
    cr_expect_eq(record->end_ns, cv_sim_now_ns(sim));
    station->own_frames += own;
    station->other_frames += !own;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the type is that of cv_station.run */
static bool run(void *context, uint64_t *now_ns, uint64_t horizon_ns, cv_error *why)
{
    probe *station = context;
    station->runs++;
    station->ran_ns = *now_ns;
    station->horizon_ns = horizon_ns;
    if (station->frame != NULL) {
        queue(station, station->frame);
    }
    if (station->period_ns > 0) {
        cv_port_wake_at(station->port, *now_ns + station->period_ns);
    }
    return !station->lost || cv_error_set(why, "gone");
}

static void attach(probe *station, uint64_t deadline_ns)
{
    station->port = cv_sim_attach(sim, &(cv_station){station, deliver, run});
    cv_port_wake_at(station->port, deadline_ns);
}

static bool send(const char *text, cv_origin origin)
{
    const cv_frame frame = frame_from(text);
    return bus.send(bus.context, &frame, origin);
}

static cv_bus_event wait_until(uint64_t deadline_ns)
{
    cv_record record;
    return bus.receive(bus.context, deadline_ns, &record, &error);
}

static cv_record expect_frame(const char *text)
{
    cv_record record;
    cr_assert_eq(bus.receive(bus.context, CV_SECOND, &record, &error), CV_BUS_FRAME);
    const frame_text seen = text_of(&record.frame);
    cr_assert_str_eq(seen.text, text);
    return record;
}

Test(sim, the_lowest_identifier_wins_and_a_port_keeps_its_order)
{
    probe node = {0};
    attach(&node, CV_NEVER);
    send("601#01", CV_FROM_MASTER);
    send("000#0100", CV_FROM_MASTER);
    send("181#R1", CV_FROM_LOAD);
    queue(&node, "181#02");
    cr_expect_eq(expect_frame("181#02").origin, CV_FROM_NODE);
    cr_expect_eq(expect_frame("181#R1").origin, CV_FROM_LOAD);
    cr_expect_eq(expect_frame("601#01").origin, CV_FROM_MASTER);
    expect_frame("000#0100");
    cr_expect_eq(node.own_frames, 1);
    cr_expect_eq(node.other_frames, 3);
}

Test(sim, frames_follow_each_other_after_three_bits)
{
    send("080#", CV_FROM_MASTER);
    send("601#4000100000000000", CV_FROM_MASTER);
    const cv_record first = expect_frame("080#");
    const cv_record second = expect_frame("601#4000100000000000");
    cr_expect_eq(first.bits, cv_wire_form_of(&first.frame).bits);
    cr_expect_eq(first.end_ns, (first.bits - 3) * BIT_NS);
    cr_expect_eq(second.end_ns - first.end_ns, second.bits * BIT_NS);
}

Test(sim, a_frame_on_the_wire_is_not_overtaken)
{
    send("7FF#00", CV_FROM_LOAD);
    cr_assert_eq(wait_until(1), CV_BUS_TIMEOUT);
    send("000#0100", CV_FROM_MASTER);
    expect_frame("7FF#00");
    expect_frame("000#0100");
}

Test(sim, the_master_joins_the_arbitration_at_its_deadline)
{
    probe node = {.frame = "701#05"};
    attach(&node, CV_MS);
    cr_assert_eq(wait_until(CV_MS), CV_BUS_TIMEOUT);
    cr_expect_eq(bus.now_ns(bus.context), CV_MS);
    send("080#", CV_FROM_MASTER);
    const cv_record sync = expect_frame("080#");
    cr_expect_eq(cv_record_start_ns(&sync, bus.bitrate), CV_MS);
    expect_frame("701#05");
}

Test(sim, a_horizon_is_the_next_thing_that_can_happen)
{
    probe early = {0};
    probe late = {0};
    attach(&late, 5 * CV_MS);
    attach(&early, 2 * CV_MS);
    cr_assert_eq(wait_until(9 * CV_MS), CV_BUS_TIMEOUT);
    cr_expect(early.runs == 1 && early.ran_ns == 2 * CV_MS && early.horizon_ns == 5 * CV_MS);
    cr_expect(late.runs == 1 && late.ran_ns == 5 * CV_MS && late.horizon_ns == 9 * CV_MS);

    send("080#", CV_FROM_MASTER);
    cv_port_wake_at(early.port, 9 * CV_MS + BIT_NS);
    const cv_record sync = expect_frame("080#");
    cr_expect_eq(early.horizon_ns, sync.end_ns);
}

Test(sim, time_never_runs_backwards)
{
    probe node = {0};
    attach(&node, CV_NEVER);
    wait_until(3 * CV_MS);
    cv_port_wake_at(node.port, CV_MS);
    cr_expect_eq(wait_until(0), CV_BUS_TIMEOUT);
    cr_expect_eq(node.ran_ns, 3 * CV_MS);
    cr_expect_eq(wait_until(CV_NEVER), CV_BUS_TIMEOUT);
    cr_expect_eq(cv_sim_now_ns(sim), 3 * CV_MS);
}

Test(sim, a_full_queue_refuses_and_loses_nothing)
{
    for (unsigned i = 0; i < CV_PORT_QUEUE_LENGTH; i++) {
        cr_assert(send("100#", CV_FROM_MASTER));
    }
    cr_expect_not(send("101#", CV_FROM_MASTER));
    expect_frame("100#");
    cr_expect(send("102#", CV_FROM_MASTER));
    for (unsigned i = 1; i < CV_PORT_QUEUE_LENGTH; i++) {
        expect_frame("100#");
    }
    expect_frame("102#");
    cr_expect_eq(wait_until(CV_SECOND), CV_BUS_TIMEOUT);
}

Test(sim, a_flush_spares_the_frame_on_the_wire)
{
    probe node = {0};
    attach(&node, CV_NEVER);
    queue(&node, "181#01");
    queue(&node, "181#02");
    wait_until(BIT_NS);
    cv_port_flush(node.port);
    expect_frame("181#01");
    cr_expect_eq(wait_until(CV_SECOND), CV_BUS_TIMEOUT);
}

Test(sim, a_lost_station_is_reported_once)
{
    probe node = {.lost = true};
    attach(&node, CV_MS);
    cr_expect_eq(wait_until(CV_SECOND), CV_BUS_LOST);
    cr_expect_str_eq(error.text, "gone");
    cr_expect_eq(wait_until(CV_SECOND), CV_BUS_TIMEOUT);
}

static uint64_t digest_of_traffic(uint64_t step_ns)
{
    probe fast = {.frame = "281#0102", .period_ns = 300 * CV_US};
    probe slow = {.frame = "181#0102030405060708", .period_ns = 700 * CV_US};
    close_bus();
    open_bus();
    attach(&fast, 0);
    attach(&slow, 0);
    uint64_t digest = 0;
    for (uint64_t until_ns = step_ns; until_ns <= 50 * CV_MS; until_ns += step_ns) {
        for (cv_record record;
             bus.receive(bus.context, until_ns, &record, &error) == CV_BUS_FRAME;) {
            digest = (digest * 31 + record.end_ns) * 31 + record.frame.id;
        }
    }
    cr_expect(fast.own_frames > 160 && slow.own_frames > 70);
    return digest;
}

Test(sim, the_traffic_is_the_same_however_the_master_waits)
{
    const uint64_t digest = digest_of_traffic(50 * CV_MS);
    cr_expect_eq(digest_of_traffic(50 * CV_MS), digest);
    cr_expect_eq(digest_of_traffic(10 * CV_US), digest);
}
