/* The library's verbs for SDO transfers. */
#include <inttypes.h>
#include <string.h>

#include "tools/library/handle.h"

enum {
    USUAL_SIZE = 4
};

typedef struct {
    covet_node *node;
    cv_address address;
    uint64_t value;
    uint32_t abort_code;
    const void *source;
    void *destination;
    size_t size;
} access;

/* The answers to a transfer are not for covet_expect_frame(). */
static cv_reply upload(cv_test *t, const access *request)
{
    const cv_reply reply = cv_try_read(t, request->address);
    cv_count_id_from(request->node, cv_sdo_answer_id(t), cv_now(t));
    return reply;
}

/* What a write causes may come before its confirmation. */
static cv_reply download(cv_test *t, const access *request, const uint8_t *bytes, size_t size)
{
    const cv_reply reply = cv_try_download(t, request->address, bytes, size, 0);
    cv_count_from(request->node, reply.request);
    cv_count_id_from(request->node, cv_sdo_answer_id(t), cv_now(t));
    return reply;
}

uint64_t cv_fitted(cv_test *t, cv_address address, uint64_t value, size_t size)
{
    const uint64_t mask = size > 0 ? cv_mask(8 * (unsigned)size) : UINT64_MAX;
    if (value > mask && (value | mask >> 1) != UINT64_MAX) {
        cv_fail(t, "%" PRIX64 "h does not fit into the %zu bits of %s", value, 8 * size,
                cv_name_of(t, address));
    }
    return value & mask;
}

static cv_reply upload_number(cv_test *t, const access *request)
{
    const cv_reply reply = upload(t, request);
    cv_expect_done(t, reply);
    if (reply.size == 0 || reply.size > sizeof reply.value) {
        cv_mismatch(t, cv_say(t, "%s is no number", cv_name_of(t, request->address)),
                    "1 to 8 bytes", cv_say(t, "%zu bytes", reply.size), NULL);
    }
    return reply;
}

static cv_reply download_number(cv_test *t, const access *request)
{
    uint8_t bytes[sizeof request->value];
    size_t size = cv_size_of(t, request->address);
    if (size == 0) {
        const cv_reply present = upload(t, request);
        size = present.status == CV_SDO_DONE ? present.size : 0;
    }
    if (size == 0 || size > sizeof bytes) {
        size = USUAL_SIZE;
    }
    cv_put_le(bytes, size, cv_fitted(t, request->address, request->value, size));
    return download(t, request, bytes, size);
}

/* The suites let a vaguer code pass. A user knows the node, and means the code. */
static void expect_abort(cv_test *t, const access *request, cv_reply reply)
{
    if (reply.status != CV_SDO_ABORTED || reply.abort_code != request->abort_code) {
        cv_mismatch(t,
                    cv_say(t, "%s %s is not refused as expected",
                           reply.is_write ? "writing" : "reading", cv_name_of(t, request->address)),
                    cv_abort_text(t, request->abort_code), cv_reply_text(t, reply), NULL);
    }
}

static void read_number(cv_test *t, void *context)
{
    access *request = context;
    request->value = upload_number(t, request).value;
}

uint64_t(covet_read)(covet_node *node, uint16_t index, uint8_t sub)
{
    access request = {.node = node, .address = CV_AT(index, sub)};
    cv_perform(node, read_number, &request);
    return request.value;
}

static void write_number(cv_test *t, void *context)
{
    cv_expect_done(t, download_number(t, context));
}

void(covet_write)(covet_node *node, uint16_t index, uint8_t sub, uint64_t value)
{
    access request = {.node = node, .address = CV_AT(index, sub), .value = value};
    cv_perform(node, write_number, &request);
}

static void expect_number(cv_test *t, void *context)
{
    const access *request = context;
    const cv_reply reply = upload_number(t, request);
    cv_expect_hex(t, cv_say(t, "value of %s", cv_name_of(t, request->address)), reply.value,
                  cv_fitted(t, request->address, request->value, reply.size));
}

void(covet_expect_value)(covet_node *node, uint16_t index, uint8_t sub, uint64_t expected)
{
    access request = {.node = node, .address = CV_AT(index, sub), .value = expected};
    cv_perform(node, expect_number, &request);
}

static void read_bytes(cv_test *t, void *context)
{
    access *request = context;
    const cv_reply reply = upload(t, request);
    cv_expect_done(t, reply);
    if (reply.size > request->size) {
        cv_mismatch(t, cv_say(t, "%s is too long", cv_name_of(t, request->address)),
                    cv_say(t, "at most %zu bytes", request->size),
                    cv_say(t, "%zu bytes", reply.size), NULL);
    }
    request->size = reply.size;
    if (reply.size > 0) {
        memcpy(request->destination, reply.bytes, reply.size);
    }
}

size_t(covet_read_bytes)(covet_node *node, uint16_t index, uint8_t sub, void *bytes,
                         size_t capacity)
{
    access request = {
        .node = node, .address = CV_AT(index, sub), .destination = bytes, .size = capacity};
    cv_perform(node, read_bytes, &request);
    return request.size;
}

static void write_bytes(cv_test *t, void *context)
{
    const access *request = context;
    cv_expect_done(t,
                   download(t, request, request->size > 0 ? request->source : "", request->size));
}

void(covet_write_bytes)(covet_node *node, uint16_t index, uint8_t sub, const void *bytes,
                        size_t size)
{
    access request = {.node = node, .address = CV_AT(index, sub), .source = bytes, .size = size};
    cv_perform(node, write_bytes, &request);
}

static void expect_read_abort(cv_test *t, void *context)
{
    expect_abort(t, context, upload(t, context));
}

void(covet_expect_read_abort)(covet_node *node, uint16_t index, uint8_t sub, uint32_t code)
{
    access request = {.node = node, .address = CV_AT(index, sub), .abort_code = code};
    cv_perform(node, expect_read_abort, &request);
}

static void expect_write_abort(cv_test *t, void *context)
{
    expect_abort(t, context, download_number(t, context));
}

void(covet_expect_write_abort)(covet_node *node, uint16_t index, uint8_t sub, uint64_t value,
                               uint32_t code)
{
    access request = {
        .node = node, .address = CV_AT(index, sub), .value = value, .abort_code = code};
    cv_perform(node, expect_write_abort, &request);
}
