/* The stack as a cv_node: hands frames and time to the services. */
#include "coupler/stack/services.h"

void cpl_stack_init(cpl_stack *stack, const cpl_profile *profile, void *application,
                    uint8_t node_id)
{
    *stack = (cpl_stack){.profile = profile,
                         .application = application,
                         .node_id = node_id,
                         .factory_node_id = node_id};
    cpl_nmt_reset_node(stack, 0);
    stack->boot_up_ns = CV_NEVER;
}

static void power_on(void *context, const cv_node_host *host, uint64_t now_ns)
{
    cpl_stack *stack = context;
    stack->host = host;
    stack->now_ns = now_ns;
    stack->transmitter.busy = false;
    stack->transmitter.muted_until_ns = 0;
    stack->deaf_until_ns = 0;
    cpl_nmt_reset_node(stack, stack->profile->delays.power_on_ns);
}

static bool is_request(const cpl_sdo_channel *channel, uint32_t id)
{
    return (channel->request_cob_id & ~CPL_COB_ID_BIT_30) == id &&
           cpl_is_valid(channel->response_cob_id);
}

static void receive_data(cpl_stack *stack, const cv_frame *frame)
{
    for (size_t i = 0; i < CPL_SDO_SERVERS; i++) {
        if (is_request(&stack->sdo[i].channel, frame->id)) {
            cpl_sdo_receive(stack, &stack->sdo[i], frame);
            return;
        }
    }
    if (frame->id == (stack->sync.cob_id & CPL_COB_ID_IDENTIFIER)) {
        cpl_sync_receive(stack, frame);
    } else if (frame->id != (stack->time.cob_id & CPL_COB_ID_IDENTIFIER) ||
               !cpl_time_receive(stack, frame)) {
        cpl_pdo_receive(stack, frame);
    }
}

static void receive(void *context, const cv_frame *frame, uint64_t now_ns)
{
    cpl_stack *stack = context;
    if ((frame->flags & CV_FRAME_EXTENDED) != 0 || frame->id >= CPL_IDENTIFIER_COUNT ||
        now_ns < stack->deaf_until_ns) {
        return;
    }
    stack->now_ns = now_ns;
    if (frame->id == CPL_LSS_REQUEST_ID && stack->profile->lss && stack->host != NULL) {
        cpl_lss_receive(stack, frame);
        return;
    }
    if (stack->state == CPL_INITIALISING) {
        return;
    }
    const bool is_data = (frame->flags & CV_FRAME_REMOTE) == 0;
    if (is_data && frame->id == CPL_NMT_ID) {
        cpl_nmt_receive(stack, frame);
    } else if (!is_data && frame->id == stack->guarding.cob_id) {
        cpl_guarding_receive(stack);
        cpl_pdo_receive(stack, frame); /* only on an `own_identifier` */
    } else if (is_data && frame->id > CPL_ERROR_CONTROL_BASE) {
        cpl_heartbeat_receive(stack, frame);
        cpl_pdo_receive(stack, frame); /* likewise */
    } else if (stack->state == CPL_STOPPED) {
        return;
    } else if (is_data) {
        receive_data(stack, frame);
    } else {
        cpl_pdo_receive(stack, frame);
    }
}

/* Watchdogs come first and the transmitter last, so that no frame outruns a change of state. */
static uint64_t advance(void *context, uint64_t now_ns)
{
    cpl_stack *stack = context;
    stack->now_ns = now_ns;
    if (now_ns < stack->deaf_until_ns) {
        return stack->deaf_until_ns;
    }
    while (stack->wake_ns <= now_ns && stack->wake_ns != CV_NEVER) {
        stack->wake_ns = CV_NEVER;
        cpl_nmt_advance(stack);
        cpl_guarding_advance(stack);
        cpl_sync_advance(stack);
        cpl_rpdo_advance(stack);
        cpl_heartbeat_advance(stack);
        if (stack->profile->advance != NULL) {
            stack->profile->advance(stack);
        }
        cpl_pdo_advance(stack);
        cpl_tpdo_advance(stack);
        cpl_mpdo_advance(stack);
        cpl_time_advance(stack);
        cpl_sdo_advance(stack);
        cpl_lss_advance(stack);
        cpl_transmitter_advance(stack);
    }
    return stack->wake_ns;
}

static void sent(void *context, const cv_frame *frame, uint64_t now_ns)
{
    cpl_stack *stack = context;
    stack->now_ns = now_ns;
    cpl_transmitter_sent(stack, frame);
}

cv_node cpl_stack_node(cpl_stack *stack)
{
    return (cv_node){
        .size = sizeof(cv_node),
        .context = stack,
        .power_on = power_on,
        .receive = receive,
        .advance = advance,
        .sent = sent,
    };
}
