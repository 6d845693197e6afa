/* SDO block transfers. */
#include "coupler/base/crc.h"
#include "coupler/stack/sdo.h"

/* The command byte. */
#define DOWNLOAD_RESPONSE 0xA0U
#define UPLOAD_RESPONSE 0xC0U
#define SIZE_INDICATED 0x02U
#define WITH_CRC 0x04U
#define LAST_SEGMENT 0x80U
#define SEQUENCE 0x7FU

/* Its subcommands. */
#define INITIATE 0x00U
#define END 0x01U
#define ACKNOWLEDGE 0x02U
#define START 0x03U

enum {
    LARGEST_BLOCK = 127
};

static cpl_abort initiate_download(cpl_sdo_exchange *exchange)
{
    const uint8_t command = exchange->request[0];
    const cpl_abort abort = cpl_sdo_begin_download(exchange, (command & SIZE_INDICATED) != 0);
    exchange->transfer->phase = CPL_SDO_BLOCK_RECEIVING;
    exchange->transfer->with_crc = (command & WITH_CRC) != 0;
    exchange->response[0] = DOWNLOAD_RESPONSE | WITH_CRC;
    exchange->response[CPL_SDO_DATA_AT] = LARGEST_BLOCK;
    return abort;
}

/* After a gap the rest of the block is dropped, and the acknowledgement asks for it again. */
cpl_abort cpl_sdo_block_segment(cpl_sdo_exchange *exchange)
{
    cpl_sdo_transfer *transfer = exchange->transfer;
    const unsigned sequence = exchange->request[0] & SEQUENCE;
    const bool last = (exchange->request[0] & LAST_SEGMENT) != 0;
    if (sequence == 0) {
        return CPL_ABORT_SEQUENCE;
    }
    if (sequence == transfer->sequence + 1U) {
        const size_t room = transfer->size - transfer->done;
        if (!last && room < CPL_SDO_SEGMENT_BYTES) {
            return CPL_ABORT_TOO_LONG;
        }
        cpl_copy(&transfer->buffer[transfer->done], &exchange->request[1],
                 cpl_min(room, CPL_SDO_SEGMENT_BYTES));
        transfer->done += CPL_SDO_SEGMENT_BYTES;
        transfer->sequence++;
        transfer->phase = last ? CPL_SDO_BLOCK_RECEIVED : CPL_SDO_BLOCK_RECEIVING;
    }
    exchange->silent = !last && sequence < LARGEST_BLOCK;
    if (!exchange->silent) {
        exchange->response[0] = DOWNLOAD_RESPONSE | ACKNOWLEDGE;
        exchange->response[1] = transfer->sequence;
        exchange->response[2] = LARGEST_BLOCK;
        transfer->sequence = 0;
    }
    return CPL_OK;
}

static cpl_abort end_download(cpl_sdo_exchange *exchange)
{
    const cpl_sdo_transfer *transfer = exchange->transfer;
    if (transfer->phase != CPL_SDO_BLOCK_RECEIVED) {
        return CPL_ABORT_COMMAND;
    }
    const size_t size = transfer->done - ((exchange->request[0] >> 2U) & 7U);
    const cpl_abort abort = cpl_sdo_check_end(transfer, size);
    if (abort != CPL_OK) {
        return abort;
    }
    if (transfer->with_crc &&
        cpl_unpack(&exchange->request[1], 2) != cpl_crc16(transfer->buffer, size)) {
        return CPL_ABORT_CRC;
    }
    exchange->response[0] = DOWNLOAD_RESPONSE | END;
    return cpl_sdo_commit(exchange, size);
}

cpl_abort cpl_sdo_block_download(cpl_sdo_exchange *exchange)
{
    return (exchange->request[0] & END) != 0 ? end_download(exchange) : initiate_download(exchange);
}

static cpl_abort take_block_size(cpl_sdo_transfer *transfer, uint8_t block_size)
{
    transfer->block_size = block_size;
    return block_size >= 1 && block_size <= LARGEST_BLOCK ? CPL_OK : CPL_ABORT_BLOCK_SIZE;
}

static cpl_abort initiate_upload(cpl_sdo_exchange *exchange)
{
    cpl_sdo_transfer *transfer = exchange->transfer;
    const uint8_t switch_threshold = exchange->request[CPL_SDO_DATA_AT + 1];
    cpl_abort abort = cpl_sdo_begin_upload(exchange);
    abort = abort != CPL_OK ? abort : take_block_size(transfer, exchange->request[CPL_SDO_DATA_AT]);
    if (abort != CPL_OK) {
        return abort;
    }
    if (switch_threshold != 0 && transfer->size <= switch_threshold) {
        cpl_sdo_offer_upload(exchange);
        return CPL_OK;
    }
    transfer->phase = CPL_SDO_BLOCK_OFFERED;
    transfer->with_crc = (exchange->request[0] & WITH_CRC) != 0;
    exchange->response[0] = UPLOAD_RESPONSE | WITH_CRC | SIZE_INDICATED;
    cpl_pack(&exchange->response[CPL_SDO_DATA_AT], 4, transfer->size);
    return CPL_OK;
}

static cpl_abort start_block(cpl_sdo_exchange *exchange)
{
    exchange->transfer->phase = CPL_SDO_BLOCK_SENDING;
    exchange->transfer->sequence = 0;
    exchange->silent = true;
    cpl_wake_at(exchange->stack, exchange->stack->now_ns);
    return CPL_OK;
}

/* Where the segment that follows `count` others of this block starts. */
static size_t position_after(const cpl_sdo_transfer *transfer, size_t count)
{
    return transfer->done + count * CPL_SDO_SEGMENT_BYTES;
}

/* Even an empty value takes one segment. */
static bool ends_with(const cpl_sdo_transfer *transfer, size_t count)
{
    return count > 0 && position_after(transfer, count) >= transfer->size;
}

static cpl_abort acknowledge(cpl_sdo_exchange *exchange)
{
    cpl_sdo_transfer *transfer = exchange->transfer;
    const uint8_t received = exchange->request[1];
    if (received > transfer->sequence) {
        return CPL_ABORT_SEQUENCE;
    }
    const cpl_abort abort = take_block_size(transfer, exchange->request[2]);
    if (abort != CPL_OK) {
        return abort;
    }
    const bool complete = ends_with(transfer, received);
    transfer->done = position_after(transfer, received);
    if (!complete) {
        return start_block(exchange);
    }
    transfer->phase = CPL_SDO_BLOCK_SENT;
    exchange->response[0] =
        (uint8_t)(UPLOAD_RESPONSE | (transfer->done - transfer->size) << 2U | END);
    cpl_pack(&exchange->response[1], 2,
             transfer->with_crc ? cpl_crc16(transfer->source, transfer->size) : 0);
    return CPL_OK;
}

cpl_abort cpl_sdo_block_upload(cpl_sdo_exchange *exchange)
{
    const cpl_sdo_phase phase = exchange->transfer->phase;
    switch (exchange->request[0] & 3U) {
    case INITIATE:
        return initiate_upload(exchange);
    case START:
        return phase == CPL_SDO_BLOCK_OFFERED ? start_block(exchange) : CPL_ABORT_COMMAND;
    case ACKNOWLEDGE:
        return phase == CPL_SDO_BLOCK_SENDING ? acknowledge(exchange) : CPL_ABORT_COMMAND;
    default:
        exchange->transfer->phase = CPL_SDO_IDLE;
        exchange->silent = true;
        return phase == CPL_SDO_BLOCK_SENT ? CPL_OK : CPL_ABORT_COMMAND;
    }
}

/* One segment waits at a time, so that a block leaves the queue to the other services. */
void cpl_sdo_block_advance(cpl_stack *stack, cpl_sdo_server *server)
{
    cpl_sdo_transfer *transfer = &server->transfer;
    const size_t sent = transfer->sequence;
    if (sent == transfer->block_size || ends_with(transfer, sent) ||
        cpl_is_sending(stack, cpl_sdo_source(stack, server))) {
        return;
    }
    const size_t position = position_after(transfer, sent);
    uint8_t data[CPL_SDO_FRAME_BYTES] = {
        (uint8_t)((sent + 1) | (ends_with(transfer, sent + 1) ? LAST_SEGMENT : 0))};
    cpl_copy(&data[1], &transfer->source[position],
             cpl_min(CPL_SDO_SEGMENT_BYTES, transfer->size - position));
    if (cpl_sdo_send(stack, server, data, sent == 0 ? stack->profile->delays.sdo_ns : 0)) {
        transfer->sequence++;
    }
}
