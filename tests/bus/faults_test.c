#include <criterion/criterion.h>

#include "harness/bus/mount.h"
#include "harness/bus/port.h"
#include "harness/bus/ranking.h"
#include "harness/can/wire.h"
#include "tests/support/frames.h"

#define BIT_NS UINT64_C(2000)
#define PDO "181#01"

/* A node that notes what happens to it. */
static struct {
    const cv_node_host *host;
    unsigned received;
    unsigned sent;
    unsigned events[CV_CAN_BUS_OFF + 1];
    uint64_t event_ns[CV_CAN_BUS_OFF + 1];
} node;

static cv_sim *sim;
static cv_bus bus;
static cv_mount *mount;
static cv_port *port;

/* NOLINTBEGIN(misc-unused-parameters): the signatures are cv_node's */
static void power_on(void *context, const cv_node_host *host, uint64_t now_ns)
{
    node.host = host;
}

static void receive(void *context, const cv_frame *frame, uint64_t now_ns)
{
    node.received++;
}

static void sent(void *context, const cv_frame *frame, uint64_t now_ns)
{
    node.sent++;
}

static uint64_t advance(void *context, uint64_t now_ns)
{
    return CV_NEVER;
}

static void can_event(void *context, cv_can_event event, uint64_t now_ns)
{
    node.events[event]++;
    node.event_ns[event] = now_ns;
}
/* NOLINTEND(misc-unused-parameters) */

static void open_bus(void)
{
    const cv_node plug = {sizeof plug,           NULL, power_on, receive, advance, sent,
                          .can_event = can_event};
    sim = cv_sim_create(500000);
    bus = cv_sim_bus(sim);
    mount = cv_mount_create(sim, &plug);
    port = cv_mount_port(mount);
}

static void close_bus(void)
{
    cv_mount_destroy(mount);
    cv_sim_destroy(sim);
}

TestSuite(faults, .init = open_bus, .fini = close_bus);

static void node_sends(void)
{
    const cv_frame frame = frame_from(PDO);
    cr_assert(node.host->send(node.host->context, &frame));
}

static void master_sends(const char *text)
{
    const cv_frame frame = frame_from(text);
    cr_assert(bus.send(bus.context, &frame, CV_FROM_MASTER));
}

static cv_record last;

static unsigned frames_within(uint64_t time_ns)
{
    const uint64_t deadline_ns = cv_sim_now_ns(sim) + time_ns;
    unsigned count = 0;
    for (cv_error error; bus.receive(bus.context, deadline_ns, &last, &error) == CV_BUS_FRAME;) {
        count++;
    }
    return count;
}

static uint64_t bits_of(const char *text)
{
    const cv_frame frame = frame_from(text);
    return cv_wire_form_of(&frame).bits;
}

/* Without acknowledge field and end of frame; with error flag and delimiter. */
static uint64_t destroyed_bits(void)
{
    return bits_of(PDO) - 2 - 7 + 6 + 8;
}

Test(faults, a_destroyed_frame_takes_time_and_is_sent_again)
{
    cv_port_destroy_frames(port, 2);
    node_sends();
    cr_assert_eq(frames_within(CV_SECOND), 1);
    cr_expect_eq(cv_record_start_ns(&last, bus.bitrate), 2 * destroyed_bits() * BIT_NS);
    cr_expect_eq(node.sent, 1);
    cr_expect_eq(port->counters.transmit, 8 + 8 - 1);
}

Test(faults, the_warning_comes_at_96_and_goes_below)
{
    cv_port_destroy_frames(port, 11);
    node_sends();
    frames_within(CV_SECOND);
    cr_expect_eq(node.events[CV_CAN_WARNING], 0);
    cv_port_destroy_frames(port, 2);
    node_sends();
    frames_within(CV_SECOND);
    cr_expect_eq(node.events[CV_CAN_WARNING], 1);
    for (unsigned counter = 102; counter >= 96; counter--) {
        cr_assert(port->counters.transmit == counter && node.events[CV_CAN_ACTIVE] == 0);
        node_sends();
        frames_within(CV_MS);
    }
    cr_expect_eq(node.events[CV_CAN_ACTIVE], 1);
}

Test(faults, a_receiver_counts_one_for_each_error)
{
    cv_sim_destroy_frames(sim, 96);
    master_sends("080#");
    cr_expect_eq(frames_within(CV_SECOND), 1);
    cr_expect(node.received == 1 && node.events[CV_CAN_RECEIVE_ERROR] == 96);
    cr_expect(node.events[CV_CAN_WARNING] == 1 && node.events[CV_CAN_ACTIVE] == 1);
    cr_expect_eq(port->counters.receive, 95);
}

/* 32 attempts, of which the last 16 follow the pause of an error-passive sender. */
static uint64_t go_bus_off(void)
{
    const uint64_t off_ns = (32 * destroyed_bits() + UINT64_C(16) * 8 - 3) * BIT_NS;
    cv_port_force_bus_off(port);
    node_sends();
    cr_assert_eq(frames_within(off_ns), 0);
    cr_assert(node.events[CV_CAN_BUS_OFF] == 1 && node.event_ns[CV_CAN_BUS_OFF] == off_ns);
    return off_ns - 8 * BIT_NS; /* where the bus went recessive */
}

Test(faults, bus_off_ends_after_128_times_11_idle_bits)
{
    const uint64_t recessive_ns = go_bus_off();
    cr_expect_eq(frames_within(CV_SECOND), 1);
    cr_expect_eq(node.event_ns[CV_CAN_ACTIVE], recessive_ns + BIT_NS * 128 * 11);
    cr_expect_eq(cv_record_start_ns(&last, bus.bitrate), node.event_ns[CV_CAN_ACTIVE]);
    cr_expect_eq(port->counters.transmit, 0);
}

Test(faults, on_a_full_bus_each_frame_counts_once_towards_recovery)
{
    const uint64_t recessive_ns = go_bus_off();
    for (unsigned i = 0; i < 200; i++) {
        master_sends("700#");
    }
    cr_expect_eq(frames_within(CV_SECOND), 201);
    cr_expect_eq(node.event_ns[CV_CAN_ACTIVE],
                 recessive_ns + (11 + 127 * bits_of("700#")) * BIT_NS);
    cr_expect_eq(node.received, 200 - 127);
}

Test(faults, at_a_wrong_bit_rate_a_node_neither_hears_nor_sends)
{
    node.host->set_bitrate(node.host->context, 125000);
    node_sends();
    master_sends("080#");
    cr_expect_eq(frames_within(CV_SECOND), 1);
    cr_expect(node.received == 0 && node.events[CV_CAN_RECEIVE_ERROR] == 1);
    node.host->set_bitrate(node.host->context, 500000);
    master_sends("080#");
    cr_expect_eq(frames_within(CV_SECOND), 2);
    cr_expect(node.received == 1 && node.sent == 1);
}

Test(faults, an_overrun_costs_that_node_alone_a_frame)
{
    cv_port_overrun(port, 1);
    master_sends("080#");
    master_sends("080#");
    cr_expect_eq(frames_within(CV_SECOND), 2);
    cr_expect(node.received == 1 && node.events[CV_CAN_OVERRUN] == 1);
}

Test(faults, only_the_memory_survives_a_loss_of_power)
{
    char bytes[4] = "";
    cr_expect_eq(node.host->load(node.host->context, bytes, sizeof bytes), 0);
    cr_expect(node.host->store(node.host->context, "stored", 6));
    node_sends();
    node_sends();
    frames_within(BIT_NS);
    cv_mount_power_off(mount);
    master_sends("080#");
    cr_expect_eq(frames_within(CV_SECOND), 2);
    cr_expect(node.sent == 0 && node.received == 0);
    cv_mount_power_cycle(mount);
    cr_expect_eq(frames_within(CV_SECOND), 0);
    cr_expect_eq(node.host->load(node.host->context, bytes, 3), 6);
    cr_expect_str_eq(bytes, "sto");
}

Test(ranking, agrees_with_a_search)
{
    uint64_t keys[130];
    cv_ranking ranking = {0};
    uint64_t random = 1;
    for (size_t step = 0; step < 5000; step++) {
        const size_t count = cv_min(step + 1, CV_COUNT(keys));
        random = random * 6364136223846793005U + 1442695040888963407U;
        const size_t changed = step < count ? step : (random >> 33) % count;
        keys[changed] = random >> 56;
        cv_ranking_reserve(&ranking, count);
        cv_ranking_set(&ranking, changed, keys[changed]);
        size_t first = 0;
        uint64_t second = CV_UNRANKED;
        for (size_t i = 1; i < count; i++) {
            second = cv_min(second, cv_max(keys[i], keys[first]));
            first = keys[i] < keys[first] ? i : first;
        }
        cr_assert(cv_ranking_first(&ranking).entrant == first &&
                  cv_ranking_second_key(&ranking) == second);
    }
    cv_ranking_free(&ranking);
}
