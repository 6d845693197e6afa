/*
 * What covet and a plug-in's process say to each other. Covet makes a call and waits for CV_RETURN;
 * meanwhile the plug-in may call its host in the same way. Only one of the two runs at a time.
 */
#ifndef HARNESS_BUS_PLUGIN_MESSAGES_H
#define HARNESS_BUS_PLUGIN_MESSAGES_H

#include <covet/node.h>

typedef enum cv_plugin_call {
    CV_CALL_OPEN,  /* loads the file */
    CV_CALL_ENTRY, /* returns a bit for each of the following that the node has */
    CV_CALL_POWER_ON,
    CV_CALL_RECEIVE,
    CV_CALL_ADVANCE,
    CV_CALL_SENT,
    CV_CALL_DESCRIBE,
    CV_CALL_SET_INPUT,
    CV_CALL_GET_OUTPUT,
    CV_CALL_CAN_EVENT,

    CV_CALL_SEND,
    CV_CALL_LOAD,
    CV_CALL_STORE,
    CV_CALL_SET_BITRATE,

    CV_RETURN,
    CV_REFUSAL /* in place of CV_RETURN; the bytes say why */
} cv_plugin_call;

enum {
    CV_PLUGIN_MOST_BYTES = 64 << 20
};

typedef struct cv_plugin_message {
    uint64_t now_ns;
    uint64_t value;
    cv_frame frame;
    cv_plugin_call call;
    uint32_t size; /* of the bytes that follow */
    uint16_t index;
    uint8_t sub;
    uint8_t done;
} cv_plugin_message;

/* False if the other side is gone, or takes nothing within the socket's time-out. */
bool cv_plugin_tell(int fd, const cv_plugin_message *message, const void *bytes);

/* The child's side: serves calls until covet goes. */
_Noreturn void cv_plugin_serve(int fd, const char *path, uint8_t node_id);

#endif
