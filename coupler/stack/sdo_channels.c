/* The identifiers of the SDO servers and of the client. */
#include "coupler/stack/services.h"

enum {
    SECOND_SERVER = 0x1201,
    CLIENT = 0x1280,
};

void cpl_sdo_reset(cpl_stack *stack)
{
    const cpl_sdo_channel closed = {CPL_COB_ID_INVALID, CPL_COB_ID_INVALID, 0};
    for (size_t i = 0; i < CPL_SDO_SERVERS; i++) {
        cpl_sdo_cancel(stack, &stack->sdo[i]);
        stack->sdo[i].channel = closed;
    }
    stack->sdo_client = closed;
    stack->sdo[0].channel.request_cob_id = CPL_SDO_REQUEST_BASE + stack->node_id;
    stack->sdo[0].channel.response_cob_id = CPL_SDO_RESPONSE_BASE + stack->node_id;
}

bool cpl_sdo_is_dynamic(const cpl_stack *stack, uint16_t index)
{
    const cpl_sdo_channel *channel = index == CLIENT ? &stack->sdo_client : &stack->sdo[1].channel;
    return (index == CLIENT || index == SECOND_SERVER) &&
           ((channel->request_cob_id | channel->response_cob_id) & CPL_COB_ID_BIT_30) != 0;
}

/* A client may also use the default channel of any server, which is otherwise restricted. */
static bool names_default_channel(const cpl_entry *entry, uint64_t value)
{
    const uint64_t base = entry->sub == 1 ? CPL_SDO_REQUEST_BASE : CPL_SDO_RESPONSE_BASE;
    const uint64_t id = value & ~(uint64_t)CPL_COB_ID_BIT_30;
    return entry->index == CLIENT && id > base && id <= base + CPL_HIGHEST_NODE_ID;
}

static cpl_abort write_cob_id(cpl_stack *stack, const cpl_entry *entry, uint64_t value)
{
    uint64_t present = 0;
    cpl_read(stack, entry, &present);
    const bool is_free = !cpl_is_valid((uint32_t)present) || value == present;
    if (!cpl_may_replace_cob_id((uint32_t)present, (uint32_t)value) &&
        !(is_free && names_default_channel(entry, value))) {
        return CPL_ABORT_VALUE;
    }
    cpl_store(stack, entry, value);
    /* An idle server may be the one that is writing this, and has yet to answer. */
    if (entry->index == SECOND_SERVER && value != present &&
        stack->sdo[1].transfer.phase != CPL_SDO_IDLE) {
        cpl_sdo_cancel(stack, &stack->sdo[1]);
    }
    return CPL_OK;
}

const cpl_object cpl_sdo_server_object = {
    .index = 0x1200,
    .code = CPL_RECORD,
    .name = "SDO server parameter",
    CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,
               {"COB-ID client to server", CPL_UNSIGNED32, CPL_RO, CPL_PLUS_NODE_ID,
                .offset = offsetof(cpl_stack, sdo[0].channel.request_cob_id)},
               {"COB-ID server to client", CPL_UNSIGNED32, CPL_RO, CPL_PLUS_NODE_ID,
                .offset = offsetof(cpl_stack, sdo[0].channel.response_cob_id)}),
};

#define CHANNEL(at, title, peer, place)                                               \
    {                                                                                 \
        .index = (at), .code = CPL_RECORD, .name = (title),                           \
        CPL_FIELDS(CPL_HIGHEST_SUB_FIELD,                                             \
                   {"COB-ID client to server", CPL_UNSIGNED32, CPL_RW,                \
                    .offset = (place) + offsetof(cpl_sdo_channel, request_cob_id),    \
                    .write = write_cob_id},                                           \
                   {"COB-ID server to client", CPL_UNSIGNED32, CPL_RW,                \
                    .offset = (place) + offsetof(cpl_sdo_channel, response_cob_id),   \
                    .write = write_cob_id},                                           \
                   {(peer), CPL_UNSIGNED8, CPL_RW, .high_limit = CPL_HIGHEST_NODE_ID, \
                    .offset = (place) + offsetof(cpl_sdo_channel, peer_node_id)}),    \
    }

const cpl_object cpl_second_sdo_server_object =
    CHANNEL(SECOND_SERVER, "Second SDO server parameter", "Node-ID of the SDO client",
            offsetof(cpl_stack, sdo[1].channel));
const cpl_object cpl_sdo_client_object = CHANNEL(
    CLIENT, "SDO client parameter", "Node-ID of the SDO server", offsetof(cpl_stack, sdo_client));
