/*
 * A bus behind an slcan adapter. The adapter echoes nothing, so covet hands it one frame at a time,
 * works out when that ends, and puts it before whatever is read afterwards.
 */
#include <errno.h>
#include <inttypes.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <covet/node.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/bus/real.h"
#include "harness/bus/slcan/adapter.h"
#include "harness/can/wire.h"

enum {
    QUEUE_LENGTH = 256,
    AMBIGUOUS_BITRATE = 800000,
    MOST_FRAMES_YIELDED = 4
};

#define LINGER_NS (200 * CV_MS)

typedef struct slcan {
    cv_slcan_adapter adapter;
    cv_slcan_reader reader;
    cv_slcan_stamps stamps;
    uint32_t bitrate;
    uint64_t opened_ns;
    bool unplugged;
    uint64_t lines[CV_SLCAN_BUS_ERROR + 1]; /* how many of each kind were read */

    cv_record queue[QUEUE_LENGTH];
    size_t head;
    size_t queued;
    size_t bytes_written; /* of the line for the head of the queue */
    bool output_full;
    uint64_t next_write_ns;

    cv_record own; /* written, and not yet taken to have ended */
    bool own_pending;
    uint64_t own_written_ns;

    cv_trace ended;
    size_t ended_taken;
    uint64_t last_end_ns;
} slcan;

static uint64_t now_ns(void *context)
{
    return cv_clock_ns(CLOCK_MONOTONIC) - ((slcan *)context)->opened_ns;
}

static uint64_t wire_ns(const slcan *bus, uint64_t bits)
{
    return cv_bits_to_ns(bits, bus->bitrate);
}

static void end_own_frame(slcan *bus)
{
    if (bus->own_pending) {
        cv_trace_append(&bus->ended, &bus->own);
        bus->last_end_ns = cv_max(bus->last_end_ns, bus->own_written_ns);
        bus->own_pending = false;
    }
}

/* Frames that were read together did not end together: each took its time on the wire. */
static void settle_times(slcan *bus, size_t first)
{
    cv_record *records = bus->ended.records;
    for (size_t i = bus->ended.count; i > first + 1; i--) {
        const cv_record *later = &records[i - 1];
        const uint64_t start_ns = later->end_ns - cv_min(later->end_ns, wire_ns(bus, later->bits));
        records[i - 2].end_ns = cv_min(records[i - 2].end_ns, start_ns);
    }
    for (size_t i = first; i < bus->ended.count; i++) {
        records[i].end_ns = bus->last_end_ns = cv_max(records[i].end_ns, bus->last_end_ns);
    }
}

static void take_frame(slcan *bus, const cv_slcan_line *line, uint64_t arrival_ns)
{
    const cv_record record = {
        .end_ns = line->stamped ? cv_slcan_stamp_time_ns(&bus->stamps, line->stamp_ms, arrival_ns)
                                : arrival_ns,
        .frame = line->frame,
        .bits = cv_wire_form_of(&line->frame).bits,
        .origin = CV_FROM_NODE,
    };
    end_own_frame(bus);
    cv_trace_append(&bus->ended, &record);
    /* It has taken time on the wire that was meant for ours. */
    if (bus->queued > 0 &&
        bus->next_write_ns <
            arrival_ns + wire_ns(bus, MOST_FRAMES_YIELDED * CV_LONGEST_FRAME_BITS)) {
        bus->next_write_ns += wire_ns(bus, record.bits);
    }
}

/* An empty read alone does not tell, since another program may have changed the settings. */
static bool is_hung_up(const slcan *bus)
{
    struct pollfd watched = {.fd = bus->adapter.fd};
    return poll(&watched, 1, 0) > 0;
}

static void read_input(slcan *bus)
{
    char bytes[4096];
    const ssize_t count = read(bus->adapter.fd, bytes, sizeof bytes);
    const uint64_t arrival_ns = now_ns(bus);
    const size_t first = bus->ended.count;
    if ((count == 0 && is_hung_up(bus)) || (count < 0 && errno != EAGAIN && errno != EINTR)) {
        bus->unplugged = true;
    }
    for (ssize_t i = 0; i < count; i++) {
        const cv_slcan_line line = cv_slcan_read(&bus->reader, bytes[i]);
        bus->lines[line.kind]++;
        if (line.kind == CV_SLCAN_FRAME) {
            take_frame(bus, &line, arrival_ns);
        }
    }
    if (bus->own.end_ns <= arrival_ns) {
        end_own_frame(bus);
    }
    settle_times(bus, first);
}

static void write_output(slcan *bus)
{
    const uint64_t start_ns = now_ns(bus);
    if (bus->queued == 0 || bus->own_pending || start_ns < bus->next_write_ns) {
        return;
    }
    char text[CV_SLCAN_LONGEST_LINE];
    const size_t length = cv_slcan_format(&bus->queue[bus->head].frame, text);
    const ssize_t count =
        write(bus->adapter.fd, &text[bus->bytes_written], length - bus->bytes_written);
    if (count < 0 && errno != EAGAIN && errno != EINTR) {
        bus->unplugged = true;
    }
    bus->bytes_written += count > 0 ? (size_t)count : 0;
    bus->output_full = bus->bytes_written < length;
    if (bus->output_full) {
        return;
    }
    const uint64_t serial_ns = length * bus->adapter.byte_ns;
    bus->own = bus->queue[bus->head];
    bus->own.end_ns = start_ns + serial_ns + wire_ns(bus, bus->own.bits - CV_INTERFRAME_BITS);
    bus->own_pending = true;
    bus->own_written_ns = start_ns;
    bus->next_write_ns = start_ns + serial_ns + wire_ns(bus, bus->own.bits);
    bus->head = (bus->head + 1) % QUEUE_LENGTH;
    bus->queued--;
    bus->bytes_written = 0;
}

/* Reads first, so that what came before a frame of ours is not taken for its answer. */
static void exchange(slcan *bus)
{
    read_input(bus);
    if (!bus->unplugged) {
        write_output(bus);
    }
}

static void await_work(slcan *bus, uint64_t deadline_ns)
{
    if (bus->own_pending) {
        deadline_ns = cv_min(deadline_ns, bus->own.end_ns);
    } else if (bus->queued > 0 && !bus->output_full) {
        deadline_ns = cv_min(deadline_ns, bus->next_write_ns);
    }
    const struct timespec left = cv_timespec_of(deadline_ns - cv_min(deadline_ns, now_ns(bus)));
    struct pollfd watched = {.fd = bus->adapter.fd,
                             .events = bus->output_full ? POLLIN | POLLOUT : POLLIN};
    ppoll(&watched, 1, deadline_ns == CV_NEVER ? NULL : &left, NULL);
}

static cv_bus_event receive(void *context, uint64_t deadline_ns, cv_record *record, cv_error *error)
{
    slcan *bus = context;
    while (bus->ended_taken == bus->ended.count) {
        bus->ended_taken = bus->ended.count = 0;
        const bool last_look = now_ns(bus) >= deadline_ns;
        exchange(bus);
        if (bus->ended.count > 0) {
            break;
        }
        if (bus->unplugged) {
            cv_error_set(error, "the adapter at %s is gone. Plug it in again, and check its cable.",
                         bus->adapter.path);
            return CV_BUS_LOST;
        }
        if (last_look) {
            return CV_BUS_TIMEOUT;
        }
        await_work(bus, deadline_ns);
    }
    *record = bus->ended.records[bus->ended_taken++];
    return CV_BUS_FRAME;
}

static bool send(void *context, const cv_frame *frame, cv_origin origin)
{
    slcan *bus = context;
    if (bus->queued == QUEUE_LENGTH) {
        return false;
    }
    bus->queue[(bus->head + bus->queued++) % QUEUE_LENGTH] =
        (cv_record){.frame = *frame, .bits = cv_wire_form_of(frame).bits, .origin = origin};
    exchange(bus);
    return true;
}

static uint64_t dropped(void *context)
{
    const uint64_t *lines = ((const slcan *)context)->lines;
    return lines[CV_SLCAN_REFUSED] + lines[CV_SLCAN_GARBLED] + lines[CV_SLCAN_OVERRUN];
}

static char *caveat(void *context)
{
    const uint64_t *lines = ((const slcan *)context)->lines;
    if (dropped(context) + lines[CV_SLCAN_BUS_ERROR] == 0) {
        return NULL;
    }
    return cv_format("The adapter had trouble, so a failure may not be the node's fault. Frames "
                     "refused: %" PRIu64 ", unreadable lines: %" PRIu64 ", overruns: %" PRIu64
                     ", bus errors: %" PRIu64 ".",
                     lines[CV_SLCAN_REFUSED], lines[CV_SLCAN_GARBLED], lines[CV_SLCAN_OVERRUN],
                     lines[CV_SLCAN_BUS_ERROR]);
}

static void explain_silence(void *context, cv_error *error)
{
    const slcan *bus = context;
    const size_t length = strlen(error->text);
    if (length > 0 && error->text[length - 1] == '.') {
        error->text[length - 1] = '\0';
    }
    if (bus->lines[CV_SLCAN_FRAME] == 0) {
        cv_error_set(error,
                     "%s. No frame has come from %s. Check the wiring, the termination and that "
                     "the node runs at %u kbit/s%s",
                     error->text, bus->adapter.path, bus->bitrate / 1000,
                     bus->adapter.answered ? ""
                                           : ", and that this is an slcan adapter at the right "
                                             "serial speed (PATH@BAUD)");
    }
    if (bus->bitrate == AMBIGUOUS_BITRATE) {
        cv_error_set(error, "%s. CANable firmware runs at 750 kbit/s when asked for 800",
                     error->text);
    }
    char *trouble = caveat(context);
    if (trouble != NULL) {
        cv_error_set(error, "%s. %s", error->text, trouble);
    }
    free(trouble);
}

static void close_bus(void *context)
{
    slcan *bus = context;
    /* Closing the channel discards what the adapter has not sent. */
    const uint64_t deadline_ns = now_ns(bus) + LINGER_NS;
    while ((bus->queued > 0 || bus->own_pending) && !bus->unplugged && now_ns(bus) < deadline_ns) {
        await_work(bus, deadline_ns);
        exchange(bus);
    }
    cv_slcan_adapter_close(&bus->adapter);
    cv_trace_free(&bus->ended);
    free(bus);
}

bool cv_slcan_open(const char *path, uint32_t bitrate, cv_real_bus *opened, cv_error *error)
{
    slcan *bus = cv_alloc(1, sizeof *bus);
    bus->bitrate = bitrate != 0 ? bitrate : CV_DEFAULT_BITRATE;
    if (!cv_slcan_adapter_open(&bus->adapter, path, bus->bitrate, error)) {
        free(bus);
        return false;
    }
    bus->opened_ns = now_ns(bus);
    *opened =
        (cv_real_bus){.close = close_bus, .explain_silence = explain_silence, .caveat = caveat};
    opened->bus = (cv_bus){
        .context = bus,
        .bitrate = bus->bitrate,
        .real_clock = true,
        /* A frame of ours may have had to wait for another to end. */
        .uncertainty_ns = bus->adapter.latency_ns + wire_ns(bus, CV_LONGEST_FRAME_BITS),
        .now_ns = now_ns,
        .send = send,
        .receive = receive,
        .dropped = dropped,
    };
    return true;
}
