/*
 * libcovet: your own tests of a CANopen node, in C or C++. docs/library.md is the manual.
 *
 *     COVET_TEST(valve, closes_when_stopped)
 *     {
 *         covet_write(node, 0x2000, 0, 100);
 *         covet_nmt(node, COVET_STOP);
 *         covet_expect_silence(node, 0x180 + covet_node_id(node), 500);
 *     }
 *
 * No function returns an error. One that cannot do what it says closes the node and ends the test,
 * through the handler. A node belongs to the thread that opened it.
 */
#ifndef COVET_COVET_H
#define COVET_COVET_H

#include <covet/frame.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#ifdef __cplusplus
extern "C" {
#endif

#define COVET_MUST_USE_ __attribute__((warn_unused_result))

typedef struct covet_node covet_node;

typedef enum covet_outcome {
    COVET_FAILED = 0,  /* the node is wrong or lost, or the call makes no sense */
    COVET_SKIPPED = 1, /* the target cannot do it, or it is not allowed on this hardware */
    COVET_NOTED = 2    /* no verdict, but the user should know */
} covet_outcome;

/*
 * Takes printable text and the place of the user's call. It returns from COVET_NOTED. Otherwise it
 * must end the test, by longjmp(), an exception or exit(); if it returns, the process aborts.
 */
typedef void covet_handler(void *context, covet_outcome outcome, const char *file, int line,
                           const char *text);

/*
 * `target` holds the words that would follow "covet run", with a shell's quotes, such as
 * "--node 4 --eds node.eds -- ./node can0". NULL takes them from the variable COVET_TARGET.
 * The node is then Pre-operational, with its communication parameters at their power-on values.
 */
COVET_MUST_USE_ covet_node *covet_open(const char *target, covet_handler *handler, void *context,
                                       const char *file, int line);

/* Fails unless the node still answers, and puts it back. Takes NULL and a closed node too. */
void covet_close(covet_node *node);

/* Names the place of the next call, and returns `node`. The macros below do this. */
covet_node *covet_at(covet_node *node, const char *file, int line);

COVET_MUST_USE_ uint8_t covet_node_id(covet_node *node);

/* Numbers of up to 8 bytes, by SDO. A negative one may be given; what is read is not extended. */
COVET_MUST_USE_ uint64_t covet_read(covet_node *node, uint16_t index, uint8_t sub);
void covet_write(covet_node *node, uint16_t index, uint8_t sub, uint64_t value);
void covet_expect_value(covet_node *node, uint16_t index, uint8_t sub, uint64_t expected);

/* Entries of any size. The first returns that size, and fails if it is above `capacity`. */
COVET_MUST_USE_ size_t covet_read_bytes(covet_node *node, uint16_t index, uint8_t sub, void *bytes,
                                        size_t capacity);
void covet_write_bytes(covet_node *node, uint16_t index, uint8_t sub, const void *bytes,
                       size_t size);

/* The node must abort the transfer with exactly that code. */
void covet_expect_read_abort(covet_node *node, uint16_t index, uint8_t sub, uint32_t code);
void covet_expect_write_abort(covet_node *node, uint16_t index, uint8_t sub, uint64_t value,
                              uint32_t code);

typedef enum covet_nmt_command {
    COVET_START = 0x01,
    COVET_STOP = 0x02,
    COVET_ENTER_PRE_OPERATIONAL = 0x80,
    COVET_RESET_NODE = 0x81,
    COVET_RESET_COMMUNICATION = 0x82
} covet_nmt_command;

/* Each gives the node time to obey. A reset and a power cycle expect the boot-up. */
void covet_nmt(covet_node *node, covet_nmt_command command);
void covet_cycle_power(covet_node *node);

void covet_send(covet_node *node, cv_frame frame);

/* Lets bus time pass, and forgets the frames that have come until then. */
void covet_wait(covet_node *node, uint32_t duration_ms);

/*
 * `id` has 11 bits. Frames and time count from the last write, command, sent frame, input or wait,
 * or from the end of the last expectation on `id` since then. Silence also proves that the node is
 * alive and has not restarted.
 */
cv_frame covet_expect_frame(covet_node *node, uint32_t id, uint32_t timeout_ms);
void covet_expect_silence(covet_node *node, uint32_t id, uint32_t duration_ms);

/* The node's terminals, named by the entries that stand for them, such as 6000h:01. */
void covet_set_input(covet_node *node, uint16_t index, uint8_t sub, uint64_t value);
COVET_MUST_USE_ uint64_t covet_get_output(covet_node *node, uint16_t index, uint8_t sub);

/* A comparison whose failure shows the frames. `what` is a noun, such as "error code". */
void covet_expect_equal(covet_node *node, const char *what, uint64_t observed, uint64_t expected);

#ifdef __cplusplus
}
#endif

/* Each call passes on its place in the source. Names that end in _ are not for users. */
#define COVET_HERE_(node) covet_at(node, __FILE__, __LINE__)
#define covet_open(target, handler, context) \
    covet_open(target, handler, context, __FILE__, __LINE__)
#define covet_close(node) covet_close(COVET_HERE_(node))
#define covet_node_id(node) covet_node_id(COVET_HERE_(node))
#define covet_read(node, ...) covet_read(COVET_HERE_(node), __VA_ARGS__)
#define covet_write(node, ...) covet_write(COVET_HERE_(node), __VA_ARGS__)
#define covet_expect_value(node, ...) covet_expect_value(COVET_HERE_(node), __VA_ARGS__)
#define covet_read_bytes(node, ...) covet_read_bytes(COVET_HERE_(node), __VA_ARGS__)
#define covet_write_bytes(node, ...) covet_write_bytes(COVET_HERE_(node), __VA_ARGS__)
#define covet_expect_read_abort(node, ...) covet_expect_read_abort(COVET_HERE_(node), __VA_ARGS__)
#define covet_expect_write_abort(node, ...) covet_expect_write_abort(COVET_HERE_(node), __VA_ARGS__)
#define covet_nmt(node, ...) covet_nmt(COVET_HERE_(node), __VA_ARGS__)
#define covet_cycle_power(node) covet_cycle_power(COVET_HERE_(node))
#define covet_send(node, ...) covet_send(COVET_HERE_(node), __VA_ARGS__)
#define covet_wait(node, ...) covet_wait(COVET_HERE_(node), __VA_ARGS__)
#define covet_expect_frame(node, ...) covet_expect_frame(COVET_HERE_(node), __VA_ARGS__)
#define covet_expect_silence(node, ...) covet_expect_silence(COVET_HERE_(node), __VA_ARGS__)
#define covet_set_input(node, ...) covet_set_input(COVET_HERE_(node), __VA_ARGS__)
#define covet_get_output(node, ...) covet_get_output(COVET_HERE_(node), __VA_ARGS__)
#define covet_expect_equal(node, ...) covet_expect_equal(COVET_HERE_(node), __VA_ARGS__)

/* The rest needs <criterion/criterion.h> where it is used, and only there. */

/* Defines a static covet_handler that fails or skips the running Criterion test. */
#define COVET_CRITERION_HANDLER(name)                    \
    COVET_HANDLER_(name,                                 \
                   criterion_current_test->data->fini || \
                       (criterion_current_suite->data && criterion_current_suite->data->fini))

/* Criterion's Test(), with the same arguments. In its body, `node` is COVET_TARGET, opened. */
#define COVET_TEST(...) \
    COVET_TEST_(COVET_JOIN_(covet_body_, __LINE__), COVET_JOIN_(covet_end_, __LINE__), __VA_ARGS__)

#define COVET_PASTE_(a, b) a##b
#define COVET_JOIN_(a, b) COVET_PASTE_(a, b)
#define COVET_TEST_(body, handler, ...)                             \
    COVET_HANDLER_(handler, 0)                                      \
    static void body(covet_node *node);                             \
    Test(__VA_ARGS__)                                               \
    {                                                               \
        covet_node *covet_opened = covet_open(NULL, handler, NULL); \
        body(covet_opened);                                         \
        covet_close(covet_opened);                                  \
    }                                                               \
    static void body(covet_node *node)

/*
 * Criterion does not count a failure in a .fini, but a crash after one makes its run fail. So would
 * a note through cr_log_warn(). The attribute is there because its workers misalign a test's data.
 */
#define COVET_HANDLER_(name, may_be_in_fini)                                                   \
    __attribute__((no_sanitize("alignment"))) static void name(                                \
        void *covet_context, covet_outcome covet_kind, const char *covet_file, int covet_line, \
        const char *covet_text)                                                                \
    {                                                                                          \
        static struct criterion_assert_stats covet_failure;                                    \
        (void)covet_context;                                                                   \
        if (covet_kind == COVET_NOTED) {                                                       \
            (void)fprintf(stderr, "%s:%d: note: %s\n", covet_file, covet_line, covet_text);    \
            return;                                                                            \
        }                                                                                      \
        if (covet_kind == COVET_SKIPPED) {                                                     \
            criterion_skip_test("%s:%d: %s", covet_file, covet_line, covet_text);              \
        }                                                                                      \
        covet_failure.message = covet_text;                                                    \
        covet_failure.file = covet_file;                                                       \
        covet_failure.line = (unsigned)covet_line;                                             \
        criterion_send_assert(&covet_failure);                                                 \
        if (may_be_in_fini) {                                                                  \
            atexit(abort);                                                                     \
        }                                                                                      \
        criterion_abort_test();                                                                \
    }

#endif
