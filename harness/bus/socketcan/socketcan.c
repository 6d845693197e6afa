/* A SocketCAN interface as a bus: docs/targets/socketcan.md. */
#include <errno.h>
#include <inttypes.h>
#include <linux/can.h>
#include <linux/can/error.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/bus/real.h"
#include "harness/bus/socketcan/interface.h"
#include "harness/bus/socketcan/outbox.h"
#include "harness/bus/socketcan/raw.h"
#include "harness/can/kernel.h"
#include "harness/can/wire.h"

enum {
    MOST_BUS_OFFS_IN_A_ROW = 10
};

#define RETRY_NS CV_MS /* poll() does not tell when the interface's queue has room again */
#define LINGER_NS (200 * CV_MS)
#define DRIVER_LATENCY_NS CV_MS
#define SERIAL_LATENCY_NS (20 * CV_MS)

typedef struct {
    int raw;
    cv_interface interface;
    uint64_t opened_ns;
    cv_outbox outbox;
    cv_record next; /* read, but perhaps later than the caller's deadline */
    bool has_next;
    bool lost;
    cv_error loss;

    uint64_t error_frames;
    uint64_t overruns;
    uint64_t bus_offs;
    unsigned bus_offs_in_a_row;
    bool unacknowledged; /* since the last echo */
} socketcan;

static uint64_t now_ns(void *context)
{
    return cv_clock_ns(CLOCK_MONOTONIC) - ((const socketcan *)context)->opened_ns;
}

static uint64_t bus_offs(void *context)
{
    return ((const socketcan *)context)->bus_offs;
}

static void lose(socketcan *can, int cause)
{
    const char *name = can->interface.name;
    can->lost = true;
    if (cause == ENODEV || cause == ENXIO || if_nametoindex(name) != can->interface.index) {
        cv_error_set(&can->loss, "%s has vanished. Plug the adapter in again, and see dmesg.",
                     name);
    } else if (cause == ENETDOWN) {
        cv_error_set(&can->loss, "%s has gone down. Bring it up with: sudo ip link set %s up", name,
                     name);
    } else {
        cv_error_set(&can->loss, "%s has failed: %s. See dmesg.", name, strerror(cause));
    }
}

static void hand_over(socketcan *can)
{
    while (!can->lost && cv_outbox_next(&can->outbox) != NULL) {
        const int cause = cv_raw_write(can->raw, cv_outbox_next(&can->outbox));
        if (cause == EAGAIN) {
            return;
        }
        if (cause != 0) {
            lose(can, cause);
            return;
        }
        cv_outbox_handed_over(&can->outbox, now_ns(can));
    }
}

static bool send_frame(void *context, const cv_frame *frame, cv_origin origin)
{
    socketcan *can = context;
    cv_frame carried = *frame;
    carried.flags &= CV_FRAME_REMOTE | CV_FRAME_EXTENDED;
    carried.id &= (frame->flags & CV_FRAME_EXTENDED) != 0 ? CAN_EFF_MASK : CAN_SFF_MASK;
    carried.length = (uint8_t)cv_min(frame->length, sizeof frame->data);
    const bool taken = cv_outbox_add(&can->outbox, &carried, origin);
    hand_over(can);
    return taken;
}

static void recover_from_bus_off(socketcan *can)
{
    can->bus_offs++;
    /* A restart discards what the controller held, without an echo. */
    cv_outbox_hasten(&can->outbox, now_ns(can) + CV_OVERTAKEN_TIMEOUT_NS);
    if (++can->bus_offs_in_a_row < MOST_BUS_OFFS_IN_A_ROW) {
        can->lost = !cv_interface_restart(&can->interface, &can->loss);
        return;
    }
    can->lost = true;
    cv_error_set(&can->loss,
                 "%s goes bus-off again and again. Check that every node runs at %u bit/s, and "
                 "look for a short circuit or a missing termination.",
                 can->interface.name, can->interface.bitrate);
}

static void take_error_frame(socketcan *can, const cv_frame *report)
{
    can->error_frames += cv_reports_trouble(report);
    can->overruns += cv_reports_overrun(report);
    if ((report->id & CAN_ERR_ACK) != 0 ||
        ((report->id & CAN_ERR_PROT) != 0 && report->data[3] == CAN_ERR_PROT_LOC_ACK)) {
        can->unacknowledged = true;
    }
    if ((report->id & CAN_ERR_BUSOFF) != 0) {
        recover_from_bus_off(can);
    }
}

/* Times never run backwards, whichever processor has stamped them. */
static void stamp_next(socketcan *can, uint64_t time_ns)
{
    can->next.end_ns = cv_max(can->next.end_ns, time_ns);
}

static void take(socketcan *can, const cv_arrival *arrival)
{
    if (arrival->is_error) {
        take_error_frame(can, &arrival->frame);
        return;
    }
    can->next.frame = arrival->frame;
    can->next.origin = CV_FROM_NODE;
    stamp_next(can, arrival->monotonic_ns - cv_min(arrival->monotonic_ns, can->opened_ns));
    can->has_next = !arrival->is_echo || cv_outbox_confirm(&can->outbox, &can->next);
    if (arrival->is_echo) {
        can->unacknowledged = false;
        can->bus_offs_in_a_row = 0;
    }
}

/* A controller repeats a frame that nobody acknowledges, so its echo is not lost but yet to come.
 */
static void miss_echo(socketcan *can, uint64_t time_ns)
{
    if (cv_interface_health(&can->interface).cannot_send) {
        can->unacknowledged = true;
        cv_outbox_prolong(&can->outbox, time_ns);
        return;
    }
    cv_outbox_give_up(&can->outbox, &can->next);
    stamp_next(can, time_ns);
    can->has_next = true;
}

/* Does one thing towards the next frame. False once all that came before the deadline is read. */
static bool step(socketcan *can, uint64_t deadline_ns)
{
    const uint64_t time_ns = now_ns(can);
    const uint64_t echo_due_ns = cv_outbox_due_ns(&can->outbox);
    cv_arrival arrival;
    const int cause = cv_raw_read(can->raw, &arrival);
    if (cause == 0) {
        take(can, &arrival);
        return can->has_next ||
               arrival.monotonic_ns - cv_min(arrival.monotonic_ns, can->opened_ns) <= deadline_ns;
    }
    if (cause != EAGAIN) {
        lose(can, cause);
    } else if (echo_due_ns <= time_ns) {
        miss_echo(can, time_ns);
    } else if (deadline_ns <= time_ns) {
        return false;
    } else {
        const uint64_t retry_ns = cv_outbox_next(&can->outbox) != NULL ? RETRY_NS : CV_NEVER;
        cv_raw_wait(can->raw, cv_min(cv_min(deadline_ns, echo_due_ns) - time_ns, retry_ns));
    }
    return true;
}

static cv_bus_event receive(void *context, uint64_t deadline_ns, cv_record *record, cv_error *error)
{
    socketcan *can = context;
    bool goes_on = true;
    while (goes_on && !can->has_next && !can->lost) {
        goes_on = step(can, deadline_ns);
        hand_over(can);
    }
    if (can->has_next && can->next.end_ns <= deadline_ns) {
        can->has_next = false;
        *record = can->next;
        record->bits = cv_wire_form_of(&record->frame).bits;
        return CV_BUS_FRAME;
    }
    if (can->lost) {
        *error = can->loss;
    }
    return can->lost ? CV_BUS_LOST : CV_BUS_TIMEOUT;
}

static uint64_t dropped(void *context)
{
    const socketcan *can = context;
    return cv_raw_overflows(can->raw) + can->overruns + can->outbox.given_up;
}

static void explain_silence(void *context, cv_error *error)
{
    const socketcan *can = context;
    const cv_controller_health health = cv_interface_health(&can->interface);
    const char *name = can->interface.name;
    if (can->unacknowledged || health.cannot_send || can->outbox.given_up_in_a_row > 0) {
        cv_error_set(error,
                     "%s Nobody acknowledges the frames on %s. Check that the node has power and "
                     "runs at %u bit/s, that CAN_H and CAN_L are not swapped, and that both ends "
                     "of the bus have 120 ohms.",
                     error->text, name, can->interface.bitrate);
    }
    if (health.state != NULL) {
        cv_error_set(error, "%s The controller of %s is %s.", error->text, name, health.state);
    }
    if (health.has_counters) {
        cv_error_set(error, "%s Its error counters are at %u for sending and %u for receiving.",
                     error->text, health.transmit_errors, health.receive_errors);
    }
}

static char *caveat(void *context)
{
    const socketcan *can = context;
    if (can->error_frames == 0 && dropped(context) == 0) {
        return NULL;
    }
    return cv_format("%s was disturbed (error frames: %" PRIu64 ", bus-off: %" PRIu64
                     ", frames lost: %" PRIu64 "). Check the wiring, the termination and the "
                     "host's load before you blame the node.",
                     can->interface.name, can->error_frames, can->bus_offs, dropped(context));
}

static void close_bus(void *context)
{
    socketcan *can = context;
    const uint64_t deadline_ns = now_ns(can) + LINGER_NS;
    cv_record record;
    cv_error ignored;
    while (can->outbox.count > 0 && receive(can, deadline_ns, &record, &ignored) == CV_BUS_FRAME) {
    }
    close(can->raw);
    free(can);
}

static uint64_t uncertainty_ns(const cv_interface *interface)
{
    const uint64_t frame_ns = cv_bits_to_ns(CV_LONGEST_BASE_FRAME_BITS, interface->bitrate);
    if (interface->echoes_late || interface->is_virtual) {
        return DRIVER_LATENCY_NS + frame_ns;
    }
    return SERIAL_LATENCY_NS + CV_MOST_IN_FLIGHT * frame_ns;
}

static bool attach(socketcan *can, const char *name, uint32_t bitrate, cv_error *error)
{
    if (!cv_interface_prepare(&can->interface, can->raw, name, bitrate, error)) {
        return false;
    }
    can->opened_ns = cv_clock_ns(CLOCK_MONOTONIC);
    const int cause = cv_raw_bind(can->raw, can->interface.index);
    if (cause != 0) {
        lose(can, cause);
        *error = can->loss;
    }
    return cause == 0;
}

bool cv_socketcan_open(const char *interface, uint32_t bitrate, cv_real_bus *opened,
                       cv_error *error)
{
    const int raw = cv_raw_open(error);
    if (raw < 0) {
        return false;
    }
    socketcan *can = cv_alloc(1, sizeof *can);
    can->raw = raw;
    if (!attach(can, interface, bitrate, error)) {
        close_bus(can);
        return false;
    }
    *opened = (cv_real_bus){
        .bus = {.context = can,
                .bitrate = can->interface.bitrate,
                .real_clock = true,
                .uncertainty_ns = uncertainty_ns(&can->interface),
                .now_ns = now_ns,
                .send = send_frame,
                .receive = receive,
                .dropped = dropped,
                .bus_offs = bus_offs},
        .close = close_bus,
        .explain_silence = explain_silence,
        .caveat = caveat,
    };
    return true;
}
