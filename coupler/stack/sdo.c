/* The SDO server: expedited and segmented transfers. */
#include "coupler/base/text.h"
#include "coupler/stack/services.h"

/* The client's command specifiers. */
enum {
    DOWNLOAD_SEGMENT,
    INITIATE_DOWNLOAD,
    INITIATE_UPLOAD,
    UPLOAD_SEGMENT,
    ABORT_TRANSFER,
    BLOCK_UPLOAD,
    BLOCK_DOWNLOAD,
};

/* The command byte. */
#define SPECIFIER_SHIFT 5U
#define SIZE_INDICATED 0x01U
#define EXPEDITED 0x02U
#define LAST_SEGMENT 0x01U
#define TOGGLE 0x10U
#define DOWNLOAD_SEGMENT_RESPONSE 0x20U
#define UPLOAD_RESPONSE 0x40U
#define DOWNLOAD_RESPONSE 0x60U
#define ABORT_RESPONSE 0x80U

enum {
    MULTIPLEXER_BYTES = 3,
    DATA_AT = 4,
    EXPEDITED_BYTES = 4,
    SEGMENT_BYTES = 7,
    FRAME_BYTES = 8,
};

void cpl_sdo_reset(cpl_stack *stack)
{
    stack->sdo = (cpl_sdo_server){.phase = CPL_SDO_IDLE};
}

/* Starts afresh on the entry that the request names; a transfer under way is dropped. */
static void address(cpl_stack *stack, const uint8_t *request)
{
    cpl_sdo_reset(stack);
    stack->sdo.multiplexer = (uint32_t)cpl_unpack(&request[1], MULTIPLEXER_BYTES);
}

static cpl_abort initiate(cpl_stack *stack, const uint8_t *request, uint8_t *response)
{
    address(stack, request);
    cpl_pack(&response[1], MULTIPLEXER_BYTES, stack->sdo.multiplexer);
    cpl_entry entry;
    const cpl_abort abort = cpl_find(stack, (uint16_t)stack->sdo.multiplexer, request[3], &entry);
    if (abort == CPL_OK) {
        stack->sdo.entry = entry;
    }
    return abort;
}

static cpl_abort check_length(size_t offered, size_t needed)
{
    if (offered == needed) {
        return CPL_OK;
    }
    return offered > needed ? CPL_ABORT_TOO_LONG : CPL_ABORT_TOO_SHORT;
}

static cpl_abort commit(cpl_stack *stack, const uint8_t *bytes, size_t count)
{
    cpl_sdo_server *sdo = &stack->sdo;
    const cpl_abort abort = check_length(count, sdo->size);
    return abort != CPL_OK ? abort : cpl_write(stack, &sdo->entry, cpl_unpack(bytes, count));
}

static cpl_abort initiate_download(cpl_stack *stack, const uint8_t *request, uint8_t *response)
{
    cpl_sdo_server *sdo = &stack->sdo;
    const cpl_abort abort = initiate(stack, request, response);
    if (abort != CPL_OK) {
        return abort;
    }
    if (!cpl_is_writable(&sdo->entry)) {
        return CPL_ABORT_READ_ONLY;
    }
    response[0] = DOWNLOAD_RESPONSE;
    sdo->size = cpl_size_of(&sdo->entry);
    const bool sized = (request[0] & SIZE_INDICATED) != 0;
    if ((request[0] & EXPEDITED) != 0) {
        const size_t count = EXPEDITED_BYTES - (sized ? (request[0] >> 2U) & 3U : 0);
        return commit(stack, &request[DATA_AT], sized ? count : cpl_min(count, sdo->size));
    }
    sdo->phase = CPL_SDO_DOWNLOADING;
    return sized ? check_length((size_t)cpl_unpack(&request[DATA_AT], 4), sdo->size) : CPL_OK;
}

/* Checks that a segment is the expected one, and gives its toggle bit to the response. */
static cpl_abort next_segment(cpl_sdo_server *sdo, cpl_sdo_phase phase, const uint8_t *request,
                              uint8_t *response)
{
    if (sdo->phase != phase) {
        return CPL_ABORT_COMMAND;
    }
    if ((request[0] & TOGGLE) != sdo->toggle) {
        return CPL_ABORT_TOGGLE;
    }
    response[0] = sdo->toggle;
    sdo->toggle ^= TOGGLE;
    return CPL_OK;
}

static cpl_abort download_segment(cpl_stack *stack, const uint8_t *request, uint8_t *response)
{
    cpl_sdo_server *sdo = &stack->sdo;
    const cpl_abort abort = next_segment(sdo, CPL_SDO_DOWNLOADING, request, response);
    if (abort != CPL_OK) {
        return abort;
    }
    const size_t count = SEGMENT_BYTES - ((request[0] >> 1U) & 7U);
    if (count > sdo->size - sdo->done) {
        return CPL_ABORT_TOO_LONG;
    }
    for (size_t i = 0; i < count; i++) {
        sdo->number[sdo->done++] = request[1 + i];
    }
    response[0] |= DOWNLOAD_SEGMENT_RESPONSE;
    if ((request[0] & LAST_SEGMENT) == 0) {
        return CPL_OK;
    }
    sdo->phase = CPL_SDO_IDLE;
    return commit(stack, sdo->number, sdo->done);
}

static cpl_abort load(cpl_stack *stack)
{
    cpl_sdo_server *sdo = &stack->sdo;
    if (sdo->entry.field->text != NULL) {
        const char *text = sdo->entry.field->text(stack);
        sdo->source = (const uint8_t *)text;
        sdo->size = cpl_text_length(text);
        return CPL_OK;
    }
    uint64_t value = 0;
    const cpl_abort abort = cpl_read(stack, &sdo->entry, &value);
    sdo->source = sdo->number;
    sdo->size = cpl_size_of(&sdo->entry);
    cpl_pack(sdo->number, sdo->size, value);
    return abort;
}

/* Fills the room with the upload's next bytes, and returns how much of it stays unused. */
static size_t take(cpl_sdo_server *sdo, uint8_t *bytes, size_t room)
{
    const size_t count = cpl_min(room, sdo->size - sdo->done);
    for (size_t i = 0; i < count; i++) {
        bytes[i] = sdo->source[sdo->done++];
    }
    return room - count;
}

static cpl_abort initiate_upload(cpl_stack *stack, const uint8_t *request, uint8_t *response)
{
    cpl_sdo_server *sdo = &stack->sdo;
    cpl_abort abort = initiate(stack, request, response);
    abort = abort != CPL_OK ? abort : load(stack);
    if (abort != CPL_OK) {
        return abort;
    }
    response[0] = UPLOAD_RESPONSE | SIZE_INDICATED;
    if (sdo->size > 0 && sdo->size <= EXPEDITED_BYTES) {
        response[0] |= (uint8_t)(EXPEDITED | take(sdo, &response[DATA_AT], EXPEDITED_BYTES) << 2U);
    } else {
        sdo->phase = CPL_SDO_UPLOADING;
        cpl_pack(&response[DATA_AT], 4, sdo->size);
    }
    return CPL_OK;
}

static cpl_abort upload_segment(cpl_stack *stack, const uint8_t *request, uint8_t *response)
{
    cpl_sdo_server *sdo = &stack->sdo;
    const cpl_abort abort = next_segment(sdo, CPL_SDO_UPLOADING, request, response);
    if (abort != CPL_OK) {
        return abort;
    }
    response[0] |= (uint8_t)(take(sdo, &response[1], SEGMENT_BYTES) << 1U);
    if (sdo->done == sdo->size) {
        response[0] |= LAST_SEGMENT;
        sdo->phase = CPL_SDO_IDLE;
    }
    return CPL_OK;
}

static cpl_abort serve(cpl_stack *stack, const uint8_t *request, uint8_t *response)
{
    switch (request[0] >> SPECIFIER_SHIFT) {
    case INITIATE_DOWNLOAD:
        return initiate_download(stack, request, response);
    case DOWNLOAD_SEGMENT:
        return download_segment(stack, request, response);
    case INITIATE_UPLOAD:
        return initiate_upload(stack, request, response);
    case UPLOAD_SEGMENT:
        return upload_segment(stack, request, response);
    case BLOCK_UPLOAD:
    case BLOCK_DOWNLOAD:
        address(stack, request);
        return CPL_ABORT_COMMAND;
    default:
        if (stack->sdo.phase == CPL_SDO_IDLE) {
            address(stack, request);
        }
        return CPL_ABORT_COMMAND;
    }
}

void cpl_sdo_receive(cpl_stack *stack, const cv_frame *frame)
{
    if (frame->length != FRAME_BYTES) {
        return;
    }
    if (frame->data[0] >> SPECIFIER_SHIFT == ABORT_TRANSFER) {
        cpl_sdo_reset(stack);
        return;
    }
    cv_frame response = {.id = CPL_SDO_RESPONSE_BASE + stack->node_id, .length = FRAME_BYTES};
    const cpl_abort abort = serve(stack, frame->data, response.data);
    if (abort != CPL_OK) {
        response.data[0] = ABORT_RESPONSE;
        cpl_pack(&response.data[1], MULTIPLEXER_BYTES, stack->sdo.multiplexer);
        cpl_pack(&response.data[DATA_AT], 4, abort);
    }
    if (abort != CPL_OK || stack->sdo.phase == CPL_SDO_IDLE) {
        cpl_sdo_reset(stack);
    }
    cpl_send(stack, CPL_FROM_SDO, &response, stack->profile->delays.sdo_ns);
}

static cpl_abort read_cob_id(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value)
{
    *value = (entry->sub == 1 ? CPL_SDO_REQUEST_BASE : CPL_SDO_RESPONSE_BASE) + stack->node_id;
    return CPL_OK;
}

const cpl_object cpl_sdo_server_object = {
    .index = 0x1200,
    .code = CPL_RECORD,
    .name = "SDO server parameter",
    CPL_FIELDS(
        CPL_HIGHEST_SUB_FIELD,
        {"COB-ID client to server", CPL_UNSIGNED32, CPL_RO, CPL_PLUS_NODE_ID, .read = read_cob_id},
        {"COB-ID server to client", CPL_UNSIGNED32, CPL_RO, CPL_PLUS_NODE_ID, .read = read_cob_id}),
};
