/* The SDO servers, with expedited and segmented transfers: 7.2.4.3.1 to 7.2.4.3.7, 7.2.4.3.17. */
#include <string.h>

#include "harness/master/sdo_block.h"
#include "harness/model/state.h"

enum {
    EXPEDITED_BYTES = 4,
    BLOCK_INITIATION_MASK = 0xE1,
    BLOCK_STEP_MASK = 0xE3
};

void cv_sdo_model_configure(cv_model *m)
{
    const uint16_t second = CV_INDEX_SDO_SERVER + 1;
    m->servers[0].request_cob_id = CV_ID_SDO_REQUEST + m->setup.node_id;
    m->servers[0].answer_cob_id = CV_ID_SDO_ANSWER + m->setup.node_id;
    m->servers[1].request_cob_id = cv_parameter(m, CV_AT(second, 1), CV_COB_ID_INVALID);
    m->servers[1].answer_cob_id = cv_parameter(m, CV_AT(second, 2), CV_COB_ID_INVALID);
    if (m->servers[1].phase != CV_NO_TRANSFER) {
        cv_server_doubt(m, &m->servers[1]);
    }
}

static bool is_open(const cv_server_model *server)
{
    return server->phase > CV_DOUBTFUL_TRANSFER;
}

bool cv_is_being_written(const cv_model *m, uint16_t index)
{
    for (const cv_server_model *server = m->servers; server < m->servers + CV_MODEL_SERVERS;
         server++) {
        if (is_open(server) && server->is_write && cv_index_of(server->address) == index) {
            return true;
        }
    }
    return false;
}

/* A download that has not ended well may have changed a part of its entry, or all of it. */
static void give_up(cv_model *m, cv_server_model *server, cv_transfer_phase phase)
{
    const bool may_have_written = is_open(server) && server->is_write;
    server->phase = phase;
    server->awaits = false;
    server->due_ns = 0;
    if (may_have_written) {
        const cv_slot *slot = cv_slot_at(m, server->address);
        m->is_blind |= phase == CV_DOUBTFUL_TRANSFER && (slot == NULL || !slot->is_judged);
        cv_values_forget(m, server->address);
    }
}

void cv_server_doubt(cv_model *m, cv_server_model *server)
{
    give_up(m, server, CV_DOUBTFUL_TRANSFER);
}

void cv_sdo_model_restate(cv_model *m)
{
    for (size_t i = 0; i < CV_MODEL_SERVERS && (m->nmt.states & CV_IN_STOPPED) != 0; i++) {
        m->servers[i].due_ns = 0;
        if (is_open(&m->servers[i]) && !m->servers[i].awaits) {
            cv_server_doubt(m, &m->servers[i]);
        }
    }
}

void cv_server_await(cv_model *m, cv_server_model *server, cv_objection objection)
{
    /* It ends just before that of a client, whose abort would end the demand. */
    const uint64_t patience_ns =
        cv_max(m->setup.answer_ns, cv_sdo_usual_timeout_ns(server->address)) - m->setup.reaction_ns;
    server->awaits = true;
    server->objection = objection;
    server->due_ns =
        cv_is_surely(m, CV_IN_SERVICE) && !server->is_lenient ? m->now_ns + patience_ns : 0;
}

void cv_server_append(cv_server_model *server, const uint8_t *bytes, size_t size)
{
    if (server->size + size <= sizeof server->bytes) {
        memcpy(server->bytes + server->size, bytes, size);
    }
    server->size += size;
}

cv_objection cv_server_objection_at_end(const cv_model *m, const cv_server_model *server)
{
    if (server->is_sized && server->size != server->announced) {
        return (cv_objection){.reason = server->size > server->announced ? "more-than-announced"
                                                                         : "fewer-than-announced"};
    }
    cv_objection objection = cv_objection_to_write(m, server->address, server->size);
    if (objection.reason == NULL && server->size <= sizeof(uint64_t)) {
        objection =
            cv_objection_to_value(m, server->address, cv_get_le(server->bytes, server->size));
    }
    return objection;
}

void cv_server_complete(cv_model *m, cv_server_model *server)
{
    server->phase = CV_NO_TRANSFER;
    if (server->is_write) {
        cv_values_written(m, server->address, server->bytes, server->size);
    } else if (cv_server_expect(m, !server->is_sized || server->size == server->announced, "size",
                                "an upload has another size than was announced") &&
               !server->is_stale) {
        cv_values_read(m, server->address, server->bytes, server->size, true);
    }
}

bool cv_server_expect(cv_model *m, bool holds, const char *subject, const char *what)
{
    if (!holds) {
        cv_object_to(m, CV_DEMAND_SDO_PROTOCOL, subject, 0, "%s", what);
    }
    return holds;
}

static bool is_expedited(uint8_t first)
{
    return (first & CV_SDO_EXPEDITED) != 0;
}

static size_t expedited_size(uint8_t first)
{
    return EXPEDITED_BYTES - (first >> 2 & 3U);
}

static cv_objection begin_download(const cv_model *m, cv_server_model *server,
                                   const cv_frame *frame)
{
    const uint8_t first = frame->data[0];
    const bool in_blocks = (first & CV_SDO_SPECIFIER) == CV_BLOCK_SENDER;
    server->is_sized = (first & (in_blocks ? CV_BLOCK_SIZED : CV_SDO_SIZED)) != 0;
    server->announced = server->is_sized ? cv_sdo_frame_value(frame) : 0;
    if (in_blocks || !is_expedited(first)) {
        /* A server may wait for the data before it refuses, and may take a size of 0 for none. */
        server->says_empty = server->is_sized && server->announced == 0;
        server->is_sized = server->announced != 0;
        return (cv_objection){0};
    }
    const cv_slot *slot = cv_slot_at(m, server->address);
    const size_t described = slot != NULL ? cv_type_of(slot->entry->type)->size : 0;
    const size_t implied =
        described > 0 && described < EXPEDITED_BYTES ? described : EXPEDITED_BYTES;
    server->announced = server->is_sized ? expedited_size(first) : implied;
    cv_server_append(server, frame->data + 4, server->announced);
    return cv_server_objection_at_end(m, server);
}

static void initiate(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    const uint8_t specifier = frame->data[0] & CV_SDO_SPECIFIER;
    server->is_lenient = cv_tolerate(m, CV_TOLERATE_INTERRUPTION, server->phase != CV_NO_TRANSFER);
    give_up(m, server, CV_NO_TRANSFER);
    server->phase = CV_INITIATING;
    server->address = cv_sdo_frame_address(frame);
    server->is_write = specifier == CV_SDO_DOWNLOAD || specifier == CV_BLOCK_SENDER;
    server->has_crc = (frame->data[0] & CV_BLOCK_CRC) != 0;
    server->is_stale = server->has_last = false;
    server->size = server->toggle = 0;
    server->sequence = 0;
    server->block_size = frame->data[4];
    cv_objection objection = server->is_write ? begin_download(m, server, frame)
                                              : cv_objection_to_read(m, server->address);
    if (specifier == CV_BLOCK_RECEIVER) {
        /* The server may have no block transfer, and then has another reason. */
        objection.codes[0] = 0;
        const bool may_switch = frame->data[5] != 0;
        if ((server->block_size == 0 || server->block_size > CV_LARGEST_BLOCK) && !may_switch) {
            objection = (cv_objection){.reason = "block-size"};
        }
    }
    cv_server_await(m, server, objection);
}

static void take_segment_request(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    const uint8_t first = frame->data[0];
    const bool is_download = (first & CV_SDO_SPECIFIER) == CV_SDO_DOWNLOAD_SEGMENT;
    cv_objection objection = {0};
    if (server->phase == CV_NO_TRANSFER) {
        server->is_lenient = false;
        cv_server_await(m, server, (cv_objection){.reason = "stray-segment"});
        server->due_ns = 0; /* it may be ignored too */
        return;
    }
    if (server->phase != (is_download ? CV_DOWNLOADING : CV_UPLOADING)) {
        cv_server_doubt(m, server);
        return;
    }
    if ((first & CV_SDO_TOGGLE) != server->toggle) {
        objection = (cv_objection){"toggle", {CV_ABORT_TOGGLE}};
    } else if (is_download) {
        cv_server_append(server, frame->data + 1, CV_SDO_SEGMENT_BYTES - (first >> 1 & 7U));
        objection = (first & CV_SDO_LAST) != 0 ? cv_server_objection_at_end(m, server) : objection;
    }
    cv_server_await(m, server, objection);
}

static bool is_initiation(uint8_t first)
{
    const uint8_t specifier = first & CV_SDO_SPECIFIER;
    return specifier == CV_SDO_DOWNLOAD || specifier == CV_SDO_UPLOAD ||
           (first & BLOCK_INITIATION_MASK) == CV_BLOCK_SENDER ||
           (first & BLOCK_STEP_MASK) == CV_BLOCK_RECEIVER;
}

static void take_request(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    const uint8_t first = frame->data[0];
    const uint8_t specifier = first & CV_SDO_SPECIFIER;
    if (cv_is_surely(m, CV_IN_STOPPED)) {
        return;
    }
    /* A request that overtakes an answer, or that the node may not hear, leaves all open. */
    const bool is_heard = cv_is_surely(m, CV_IN_SERVICE);
    const bool overtakes = server->awaits && first != CV_SDO_ABORT &&
                           server->phase != CV_BLOCKS_DOWN &&
                           m->now_ns < server->last_ns + m->setup.reaction_ns;
    if (frame->length != 8 ||
        (server->awaits && first != CV_SDO_ABORT && server->phase != CV_BLOCKS_DOWN) ||
        (!is_heard && is_open(server))) {
        cv_server_doubt(m, server);
        m->is_blind |= frame->length != 8;
    }
    if (overtakes) {
        /* The answers cannot be told apart, which is harmless only after a read. */
        if (first == CV_SDO_UPLOAD || (first & BLOCK_STEP_MASK) == CV_BLOCK_RECEIVER) {
            return;
        }
        m->is_blind = true;
    }
    cv_note_situation(m, CV_DEMAND_SDO_ANSWER, server->phase * 8 + cv_possible_states(m),
                      server->phase == CV_BLOCKS_DOWN ? 0 : first & 0xF3U);
    server->request = *frame;
    if (first == CV_SDO_ABORT) {
        const bool may_still_answer = server->awaits || server->phase == CV_BLOCKS_UP;
        give_up(m, server, is_heard && !may_still_answer ? CV_NO_TRANSFER : CV_DOUBTFUL_TRANSFER);
    } else if (server->phase >= CV_BLOCKS_DOWN && cv_blocks_take_request(m, server, frame)) {
        return;
    } else if (is_initiation(first)) {
        initiate(m, server, frame);
    } else if (specifier == CV_SDO_DOWNLOAD_SEGMENT || specifier == CV_SDO_UPLOAD_SEGMENT) {
        take_segment_request(m, server, frame);
    } else {
        cv_server_doubt(m, server);
    }
}

static cv_server_model *server_on(cv_model *m, const cv_frame *frame, bool is_request)
{
    for (cv_server_model *server = m->servers; server < m->servers + CV_MODEL_SERVERS; server++) {
        if (cv_is_in_use(server->request_cob_id) && cv_is_in_use(server->answer_cob_id) &&
            cv_names(is_request ? server->request_cob_id : server->answer_cob_id, frame)) {
            return server;
        }
    }
    return NULL;
}

bool cv_sdo_model_take_request(cv_model *m, const cv_frame *frame)
{
    cv_server_model *server = server_on(m, frame, true);
    if (server != NULL) {
        /* An upload need not show a change that came while it was open, and may show a part. */
        server->is_stale =
            server->is_stale || m->now_ns > server->last_ns + m->setup.reaction_ns / 2;
        take_request(m, server, frame);
        server->last_ns = m->now_ns;
    }
    return server != NULL;
}

static void judge_code(cv_model *m, cv_objection objection, uint32_t code)
{
    cv_note_situation(m, CV_DEMAND_ABORT_CODE,
                      (uint32_t)strlen(objection.reason) * 256 + (uint8_t)objection.reason[2],
                      code & 0xFFFFFFFU);
    if (objection.codes[0] != 0 && code != objection.codes[0] &&
        !cv_tolerate(m, CV_TOLERATE_VAGUE_CODE,
                     code == objection.codes[1] || code == CV_ABORT_GENERAL)) {
        cv_object_to(m, CV_DEMAND_ABORT_CODE, objection.reason, 0,
                     "the abort code is %08Xh (%s), and must be %08Xh (%s)", code,
                     cv_abort_name(code), objection.codes[0], cv_abort_name(objection.codes[0]));
    }
}

/* Only what the node has been seen to serve, or the protocol alone, rules an abort out. */
static void judge_unfounded(cv_model *m, const cv_server_model *server, uint32_t code)
{
    const cv_slot *slot = cv_slot_at(m, server->address);
    const uint8_t first = server->request.data[0];
    const bool is_first = server->phase == CV_INITIATING;
    const bool is_plain_write =
        (first & 0xF3U) == (CV_SDO_DOWNLOAD | CV_SDO_EXPEDITED | CV_SDO_SIZED);
    const char *subject = NULL;
    if (!is_first && !(server->is_write && server->says_empty) &&
        (code == CV_ABORT_TOGGLE || (code >= CV_ABORT_COMMAND && code <= CV_ABORT_CRC))) {
        subject = "continuation";
    } else if (is_first && slot != NULL && slot->was_read && code != CV_ABORT_DEVICE_STATE) {
        const bool is_number = cv_type_of(slot->entry->type)->size > 0;
        const bool is_readable = is_number && !cv_is_mapping_index(cv_index_of(server->address));
        subject = first == CV_SDO_UPLOAD && is_readable ? "read" : NULL;
        subject = is_plain_write && slot->is_kept && is_number ? "write" : subject;
    }
    cv_note_situation(m, CV_DEMAND_SDO_SERVES, server->phase, code & 0xFFFFFFFU);
    if (subject != NULL) {
        cv_object_to(m, CV_DEMAND_SDO_SERVES, subject, 0,
                     "a correct request for " CV_ADDRESS_FORMAT " is aborted with %08Xh (%s)",
                     CV_ADDRESS_PARTS(server->address), code, cv_abort_name(code));
    }
}

static void take_abort(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    const uint32_t code = cv_sdo_frame_value(frame);
    const bool is_answer = server->awaits && !server->is_lenient && code != CV_ABORT_TIMEOUT;
    const bool is_first = server->phase == CV_INITIATING;
    if (is_answer && server->objection.reason != NULL) {
        /* A server without a protocol refuses that first. */
        const bool lacks_protocol = code == CV_ABORT_COMMAND && is_first &&
                                    server->request.data[0] != CV_SDO_UPLOAD &&
                                    !is_expedited(server->request.data[0]);
        if (!lacks_protocol) {
            judge_code(m, server->objection, code);
        }
    } else if (is_answer) {
        judge_unfounded(m, server, code);
    }
    if (is_answer && is_first && (server->request.data[0] & CV_SDO_SPECIFIER) < CV_SDO_ABORT) {
        cv_server_expect(m, cv_sdo_frame_address(frame) == server->address, "multiplexer",
                         "an abort names another entry than the request");
    }
    if (is_first && server->awaits && server->is_write && !server->is_lenient) {
        cv_slot *slot = cv_slot_at(m, server->address);
        if (slot != NULL && cv_type_of(slot->entry->type)->size > 0) {
            slot->blame = CV_DEMAND_REFUSAL_HARMLESS;
            server->is_write = false;
        }
    }
    /* A time-out may cross a request, which then gets an answer too. */
    give_up(m, server,
            code == CV_ABORT_TIMEOUT && server->awaits ? CV_DOUBTFUL_TRANSFER : CV_NO_TRANSFER);
}

static void take_upload_initiation(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    const uint8_t first = frame->data[0];
    server->is_sized = (first & CV_SDO_SIZED) != 0;
    server->announced = cv_sdo_frame_value(frame);
    server->phase = is_expedited(first) ? CV_NO_TRANSFER : CV_UPLOADING;
    if (is_expedited(first)) {
        cv_values_read(m, server->address, frame->data + 4,
                       server->is_sized ? expedited_size(first) : EXPEDITED_BYTES,
                       server->is_sized);
    }
    if ((server->request.data[0] & CV_SDO_SPECIFIER) == CV_BLOCK_RECEIVER && server->is_sized &&
        cv_is_4_2(m)) {
        const size_t size = is_expedited(first) ? expedited_size(first) : server->announced;
        cv_server_expect(m, server->request.data[5] != 0 && size <= server->request.data[5],
                         "threshold",
                         "the server leaves the block protocol above the client's threshold");
    }
}

static bool answers_initiation(uint8_t request, uint8_t answer)
{
    switch (request & CV_SDO_SPECIFIER) {
    case CV_SDO_DOWNLOAD:
        return (answer & CV_SDO_SPECIFIER) == CV_SDO_DOWNLOAD_ANSWER;
    case CV_BLOCK_SENDER:
        return (answer & BLOCK_STEP_MASK) == CV_BLOCK_RECEIVER;
    default:
        return (answer & CV_SDO_SPECIFIER) == CV_SDO_UPLOAD_ANSWER ||
               ((request & CV_SDO_SPECIFIER) == CV_BLOCK_RECEIVER &&
                (answer & BLOCK_INITIATION_MASK) == CV_BLOCK_SENDER);
    }
}

static void take_initiation(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    const uint8_t specifier = frame->data[0] & CV_SDO_SPECIFIER;
    server->is_lenient = false;
    if (specifier == CV_SDO_UPLOAD_ANSWER) {
        take_upload_initiation(m, server, frame);
    } else if (specifier != CV_SDO_DOWNLOAD_ANSWER) {
        cv_blocks_take_answer(m, server, frame);
    } else if (is_expedited(server->request.data[0])) {
        cv_server_complete(m, server);
        const cv_slot *slot = cv_slot_at(m, server->address);
        if (!server->is_sized && slot != NULL && cv_type_of(slot->entry->type)->size == 0) {
            /* Nothing says how many of the four bytes the string has taken. */
            cv_values_forget(m, server->address);
        }
    } else {
        server->phase = CV_DOWNLOADING;
    }
}

static void take_segment(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    const uint8_t first = frame->data[0];
    const uint8_t specifier =
        server->is_write ? CV_SDO_DOWNLOAD_SEGMENT_ANSWER : CV_SDO_UPLOAD_SEGMENT_ANSWER;
    cv_server_expect(m, (first & CV_SDO_SPECIFIER) == specifier, "command",
                     "a segment is answered with another command");
    cv_server_expect(m, (first & CV_SDO_TOGGLE) == server->toggle, "toggle",
                     "a segment is answered with the wrong toggle bit");
    server->toggle ^= CV_SDO_TOGGLE;
    if (!server->is_write) {
        cv_server_append(server, frame->data + 1, CV_SDO_SEGMENT_BYTES - (first >> 1 & 7U));
    }
    if (((server->is_write ? server->request.data[0] : first) & CV_SDO_LAST) != 0) {
        cv_server_complete(m, server);
    }
}

static void take_answer(cv_model *m, cv_server_model *server, const cv_frame *frame)
{
    if (frame->data[0] == CV_SDO_ABORT) {
        take_abort(m, server, frame);
        return;
    }
    if (server->phase == CV_DOUBTFUL_TRANSFER ||
        (!server->awaits && server->phase < CV_BLOCKS_DOWN)) {
        return; /* for the passive rules */
    }
    if (server->phase == CV_INITIATING) {
        const bool fits = answers_initiation(server->request.data[0], frame->data[0]);
        const bool names_it = cv_sdo_frame_address(frame) == server->address;
        if (server->is_lenient && !(fits && names_it)) {
            cv_server_doubt(m, server);
            return;
        }
        cv_server_expect(m, fits, "command", "an initiation is answered with another command");
        cv_server_expect(m, names_it, "multiplexer",
                         "an answer names another entry than the request");
    }
    if (server->awaits && server->objection.reason != NULL) {
        cv_object_to(m, CV_DEMAND_SDO_REFUSES, server->objection.reason, 0,
                     "the node serves a request for " CV_ADDRESS_FORMAT " that it must abort (%s)",
                     CV_ADDRESS_PARTS(server->address), server->objection.reason);
    }
    cv_note_situation(m, CV_DEMAND_SDO_PROTOCOL, server->phase,
                      (uint32_t)cv_min(server->size / CV_SDO_SEGMENT_BYTES, 3));
    server->awaits = false;
    server->due_ns = 0;
    if (server->phase == CV_INITIATING) {
        take_initiation(m, server, frame);
    } else if (server->phase >= CV_BLOCKS_DOWN) {
        cv_blocks_take_answer(m, server, frame);
    } else if (server->phase != CV_NO_TRANSFER) {
        take_segment(m, server, frame);
    }
}

bool cv_sdo_model_take_answer(cv_model *m, const cv_frame *frame)
{
    cv_server_model *server = server_on(m, frame, false);
    if (server != NULL) {
        m->tally.judged[CV_DEMAND_SDO_REFUSES] +=
            server->awaits && server->objection.reason != NULL;
        take_answer(m, server, frame);
        server->last_ns = m->now_ns;
    }
    return server != NULL;
}

void cv_sdo_model_advance(cv_model *m)
{
    for (const cv_server_model *server = m->servers; server < m->servers + CV_MODEL_SERVERS;
         server++) {
        if (server->due_ns != 0 && m->now_ns > server->due_ns) {
            const char *reason = server->objection.reason;
            cv_object_to(m, CV_DEMAND_SDO_ANSWER, reason != NULL ? reason : "",
                         (uint32_t)server->answer_cob_id & CV_ID_MASK,
                         "no answer to the request %02Xh for " CV_ADDRESS_FORMAT,
                         server->request.data[0], CV_ADDRESS_PARTS(server->address));
        }
    }
}
