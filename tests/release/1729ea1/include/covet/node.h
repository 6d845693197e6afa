/*
 * How a simulated node plugs into covet. Freestanding: firmware can include it.
 *
 * Frames and time go in; frames and the next deadline come out. Time is in nanoseconds and never
 * runs backwards. All calls come from one thread, and none is re-entered.
 *
 * Both structures only ever grow at their end. Whoever fills one sets `size` to its sizeof, and the
 * other side takes the members beyond that size as NULL.
 */
#ifndef COVET_NODE_H
#define COVET_NODE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include <covet/frame.h>

#define CV_NEVER UINT64_MAX

/* What the simulation offers to a node. */
typedef struct cv_node_host {
    size_t size;
    void *context;

    /* Hands a frame to the CAN controller, which sends in order. False while its queue is full. */
    bool (*send)(void *context, const cv_frame *frame);

    /* The members from here on may be NULL. */

    /* Reads the non-volatile memory. Returns its whole size, whatever fitted; 0 if it is blank. */
    size_t (*load)(void *context, void *bytes, size_t capacity);

    /* Replaces the non-volatile memory, whole or not at all. False if that failed. */
    bool (*store)(void *context, const void *bytes, size_t size);

    /*
     * Sets the controller's bit rate; from power-on until then it has the bus's. At a wrong rate it
     * neither receives nor sends, and each frame on the bus is a CV_CAN_RECEIVE_ERROR.
     */
    void (*set_bitrate)(void *context, uint32_t bitrate);
} cv_node_host;

/* What a CAN controller reports besides frames. */
typedef enum cv_can_event {
    CV_CAN_RECEIVE_ERROR, /* a frame could not be read */
    CV_CAN_OVERRUN,       /* a frame was lost for want of room */
    CV_CAN_WARNING,       /* an error counter has reached 96 */
    CV_CAN_ACTIVE,        /* both counters are below that again, also after a bus-off */
    CV_CAN_BUS_OFF        /* queued frames wait until the controller has recovered by itself */
} cv_can_event;

/* What a node offers to the simulation. */
typedef struct cv_node {
    size_t size;
    void *context;

    /* Starts the node afresh, also after a power cycle. `host` stays valid until the next call. */
    void (*power_on)(void *context, const cv_node_host *host, uint64_t now_ns);

    /* A frame of another sender has ended. */
    void (*receive)(void *context, const cv_frame *frame, uint64_t now_ns);

    /*
     * Does the work that is due and returns the time, later than `now_ns`, of the next, or
     * CV_NEVER. It is called at that time, and after every other call that passes a time.
     */
    uint64_t (*advance)(void *context, uint64_t now_ns);

    /* The members from here on may be NULL. */

    /* One of the node's own frames has ended, so the controller has room again. */
    void (*sent)(void *context, const cv_frame *frame, uint64_t now_ns);

    /* Writes the node's EDS as snprintf would: returns the whole length, whatever fitted. */
    size_t (*describe)(void *context, char *text, size_t capacity);

    /* Drives the physical input behind a dictionary entry. False if that entry is no input. */
    bool (*set_input)(void *context, uint16_t index, uint8_t sub, uint64_t value, uint64_t now_ns);

    /* Probes the physical output behind a dictionary entry. False if that entry is no output. */
    bool (*get_output)(void *context, uint16_t index, uint8_t sub, uint64_t *value);

    /* The CAN controller has something to report. Ignore events that you do not know. */
    void (*can_event)(void *context, cv_can_event event, uint64_t now_ns);
} cv_node;

/*
 * The one function that a plug-in (--plugin FILE.so) defines. It is called once before each
 * power_on, in a fresh process. Returns a node that outlives the call, or NULL to refuse the ID.
 */
#ifdef __cplusplus
extern "C" {
#endif
#ifdef __GNUC__
__attribute__((visibility("default")))
#endif
const cv_node *
cv_plugin_node(uint8_t node_id);
#ifdef __cplusplus
}
#endif

#endif
