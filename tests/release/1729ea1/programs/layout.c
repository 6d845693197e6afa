/*
 * What compiled code has taken from the public headers: values, offsets and types. It compiles only
 * against headers that keep them all. The structures of node.h may grow, so their sizes are free.
 */
#include <covet/covet.h>
#include <covet/node.h>

#define VALUE(name, value) _Static_assert((name) == (value), #name " has changed")

/* A type name cannot stand in parentheses. */
/* NOLINTNEXTLINE(bugprone-macro-parentheses) */
#define TYPE(name, type) _Static_assert(_Generic(name, type : 1, default : 0), #name " has changed")

#define MEMBER(owner, name, offset, type) \
    VALUE(offsetof(owner, name), offset); \
    TYPE(((owner *)0)->name, type)

#define WORDS(count) ((count) * sizeof(void *))

VALUE(CV_FRAME_REMOTE, 1);
VALUE(CV_FRAME_EXTENDED, 2);
VALUE(CV_NEVER + 1, 0);
TYPE(CV_NEVER, uint64_t);
VALUE(CV_CAN_RECEIVE_ERROR, 0);
VALUE(CV_CAN_OVERRUN, 1);
VALUE(CV_CAN_WARNING, 2);
VALUE(CV_CAN_ACTIVE, 3);
VALUE(CV_CAN_BUS_OFF, 4);
VALUE(COVET_FAILED, 0);
VALUE(COVET_SKIPPED, 1);
VALUE(COVET_NOTED, 2);
VALUE(COVET_START, 0x01);
VALUE(COVET_STOP, 0x02);
VALUE(COVET_ENTER_PRE_OPERATIONAL, 0x80);
VALUE(COVET_RESET_NODE, 0x81);
VALUE(COVET_RESET_COMMUNICATION, 0x82);

VALUE(sizeof(cv_frame), 16);
MEMBER(cv_frame, id, 0, uint32_t);
MEMBER(cv_frame, flags, 4, uint8_t);
MEMBER(cv_frame, length, 5, uint8_t);
MEMBER(cv_frame, data, 6, uint8_t *);

MEMBER(cv_node_host, size, 0, size_t);
MEMBER(cv_node_host, context, WORDS(1), void *);
MEMBER(cv_node_host, send, WORDS(2), bool (*)(void *, const cv_frame *));
MEMBER(cv_node_host, load, WORDS(3), size_t (*)(void *, void *, size_t));
MEMBER(cv_node_host, store, WORDS(4), bool (*)(void *, const void *, size_t));
MEMBER(cv_node_host, set_bitrate, WORDS(5), void (*)(void *, uint32_t));

MEMBER(cv_node, size, 0, size_t);
MEMBER(cv_node, context, WORDS(1), void *);
MEMBER(cv_node, power_on, WORDS(2), void (*)(void *, const cv_node_host *, uint64_t));
MEMBER(cv_node, receive, WORDS(3), void (*)(void *, const cv_frame *, uint64_t));
MEMBER(cv_node, advance, WORDS(4), uint64_t (*)(void *, uint64_t));
MEMBER(cv_node, sent, WORDS(5), void (*)(void *, const cv_frame *, uint64_t));
MEMBER(cv_node, describe, WORDS(6), size_t (*)(void *, char *, size_t));
MEMBER(cv_node, set_input, WORDS(7), bool (*)(void *, uint16_t, uint8_t, uint64_t, uint64_t));
MEMBER(cv_node, get_output, WORDS(8), bool (*)(void *, uint16_t, uint8_t, uint64_t *));
MEMBER(cv_node, can_event, WORDS(9), void (*)(void *, cv_can_event, uint64_t));

TYPE(&cv_plugin_node, const cv_node *(*)(uint8_t));
TYPE((covet_handler *)0, void (*)(void *, covet_outcome, const char *, int, const char *));
TYPE(&covet_open, covet_node *(*)(const char *, covet_handler *, void *, const char *, int));
TYPE(&covet_close, void (*)(covet_node *));
TYPE(&covet_at, covet_node *(*)(covet_node *, const char *, int));
TYPE(&covet_node_id, uint8_t (*)(covet_node *));
TYPE(&covet_read, uint64_t (*)(covet_node *, uint16_t, uint8_t));
TYPE(&covet_write, void (*)(covet_node *, uint16_t, uint8_t, uint64_t));
TYPE(&covet_expect_value, void (*)(covet_node *, uint16_t, uint8_t, uint64_t));
TYPE(&covet_read_bytes, size_t (*)(covet_node *, uint16_t, uint8_t, void *, size_t));
TYPE(&covet_write_bytes, void (*)(covet_node *, uint16_t, uint8_t, const void *, size_t));
TYPE(&covet_expect_read_abort, void (*)(covet_node *, uint16_t, uint8_t, uint32_t));
TYPE(&covet_expect_write_abort, void (*)(covet_node *, uint16_t, uint8_t, uint64_t, uint32_t));
TYPE(&covet_nmt, void (*)(covet_node *, covet_nmt_command));
TYPE(&covet_cycle_power, void (*)(covet_node *));
TYPE(&covet_send, void (*)(covet_node *, cv_frame));
TYPE(&covet_wait, void (*)(covet_node *, uint32_t));
TYPE(&covet_expect_frame, cv_frame (*)(covet_node *, uint32_t, uint32_t));
TYPE(&covet_expect_silence, void (*)(covet_node *, uint32_t, uint32_t));
TYPE(&covet_set_input, void (*)(covet_node *, uint16_t, uint8_t, uint64_t));
TYPE(&covet_get_output, uint64_t (*)(covet_node *, uint16_t, uint8_t));
TYPE(&covet_expect_equal, void (*)(covet_node *, const char *, uint64_t, uint64_t));
