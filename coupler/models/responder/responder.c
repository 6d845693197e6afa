/*
 * A responder's nodes behind their one CAN controller. Each hears all foreign frames, and none
 * hears another, since a controller does not receive what it sends.
 */
#include "coupler/models/model.h"
#include "coupler/models/responder/node.h"
#include "coupler/stack/services.h"

#define NO_OFFER UINT32_MAX

typedef struct device device;

typedef struct {
    cpl_responder_node state;
    cv_node node;
    cv_node_host host;
    device *owner;
    uint32_t offer; /* the identifier of the frame that it was last refused */
} member;

struct device {
    const cv_node_host *host;
    member *chosen; /* may hand a frame to the controller */
    member *sender; /* has a frame in the controller */
    size_t count;
    member members[]; /* the main node first */
};

/* A frame that is refused stays with its stack, where a change of state can still withdraw it. */
static bool send(void *context, const cv_frame *frame)
{
    member *from = context;
    device *whole = from->owner;
    if (whole->chosen != from || !whole->host->send(whole->host->context, frame)) {
        from->offer = frame->id;
        return false;
    }
    whole->sender = from;
    return true;
}

static void power_on(void *context, const cv_node_host *host, uint64_t now_ns)
{
    device *whole = context;
    whole->host = host;
    whole->sender = NULL;
    for (member *unit = whole->members; unit < whole->members + whole->count; unit++) {
        unit->node.power_on(unit->node.context, &unit->host, now_ns);
    }
}

static void receive(void *context, const cv_frame *frame, uint64_t now_ns)
{
    device *whole = context;
    for (member *unit = whole->members; unit < whole->members + whole->count; unit++) {
        unit->node.receive(unit->node.context, frame, now_ns);
    }
}

static void sent(void *context, const cv_frame *frame, uint64_t now_ns)
{
    device *whole = context;
    const member *sender = whole->sender;
    whole->sender = NULL;
    if (sender != NULL) {
        sender->node.sent(sender->node.context, frame, now_ns);
    }
}

static void can_event(void *context, cv_can_event event, uint64_t now_ns)
{
    device *whole = context;
    for (member *unit = whole->members; unit < whole->members + whole->count; unit++) {
        unit->node.can_event(unit->node.context, event, now_ns);
    }
}

/* Once the controller is free, a node that was refused offers whatever it has by then. */
static void run(member *unit, uint64_t now_ns)
{
    if (unit->offer != NO_OFFER && unit->owner->sender == NULL) {
        unit->offer = NO_OFFER;
        cpl_wake_at(&unit->state.stack, now_ns);
    }
    unit->node.advance(unit->node.context, now_ns);
}

/* The lowest identifier goes first, as it would between separate devices. */
static uint64_t advance(void *context, uint64_t now_ns)
{
    device *whole = context;
    member *first = whole->members;
    for (member *unit = whole->members; unit < whole->members + whole->count; unit++) {
        run(unit, now_ns);
        first = unit->offer < first->offer ? unit : first;
    }
    if (whole->sender == NULL && first->offer != NO_OFFER) {
        whole->chosen = first;
        run(first, now_ns);
        whole->chosen = NULL;
    }
    uint64_t next_ns = CV_NEVER;
    for (const member *unit = whole->members; unit < whole->members + whole->count; unit++) {
        next_ns = unit->state.stack.wake_ns < next_ns ? unit->state.stack.wake_ns : next_ns;
    }
    return next_ns;
}

static const cv_node *main_node(void *context)
{
    return &((device *)context)->members[0].node;
}

static size_t describe(void *context, char *text, size_t capacity)
{
    const cv_node *node = main_node(context);
    return node->describe(node->context, text, capacity);
}

static bool set_input(void *context, uint16_t index, uint8_t sub, uint64_t value, uint64_t now_ns)
{
    return cpl_variables_set_input(main_node(context)->context, index, sub, value, now_ns);
}

static bool get_output(void *context, uint16_t index, uint8_t sub, uint64_t *value)
{
    return cpl_variables_get_output(main_node(context)->context, index, sub, value);
}

static bool check_settings(const cpl_config *config, cpl_writer *error)
{
    cpl_declaration declaration;
    return cpl_read_declaration(config, &declaration, error);
}

/* For a config that has passed the check. */
static void declare(const cpl_config *config, cpl_declaration *declaration)
{
    cpl_writer nowhere = cpl_writer_into(NULL, 0);
    cpl_read_declaration(config, declaration, &nowhere);
}

static size_t further_memory(const cpl_config *config)
{
    cpl_declaration declaration;
    declare(config, &declaration);
    return declaration.count * sizeof(member);
}

static bool virtual_node(void *memory, size_t position, cpl_virtual_node *found)
{
    const device *whole = memory;
    if (position >= whole->count - 1) {
        return false;
    }
    const member *unit = &whole->members[1 + position];
    *found = (cpl_virtual_node){unit->state.declared.node_id, unit->node};
    return true;
}

static cv_node create(const cpl_config *config, void *memory)
{
    cpl_declaration declaration;
    declare(config, &declaration);
    device *whole = memory;
    *whole = (device){.count = declaration.count};
    for (size_t i = 0; i < whole->count; i++) {
        member *unit = &whole->members[i];
        cpl_responder_node_init(&unit->state, &config->model->profile->identity,
                                &declaration.nodes[i], config->loopback);
        unit->node = cpl_responder_node_of(&unit->state);
        unit->host = (cv_node_host){.size = sizeof unit->host, .context = unit, .send = send};
        unit->owner = whole;
        unit->offer = NO_OFFER;
    }
    return (cv_node){
        .size = sizeof(cv_node),
        .context = whole,
        .power_on = power_on,
        .receive = receive,
        .advance = advance,
        .sent = sent,
        .describe = describe,
        .set_input = set_input,
        .get_output = get_output,
        .can_event = can_event,
    };
}

/* The model's profile holds only what differs between the two; each node has a whole one. */
/* The arrays of variables: one pair for each data type, the most usual first. */
const cpl_wire cpl_loopback_wires[] = {
    {0x2105, 0x2005}, {0x2106, 0x2006}, {0x2107, 0x2007}, {0x2102, 0x2002}, {0x2103, 0x2003},
    {0x2104, 0x2004}, {0x211B, 0x201B}, {0x2115, 0x2015}, {0x2108, 0x2008}, {0x2111, 0x2011}};

#define RESPONDER(title, code)                                                               \
    .profile = &(const cpl_profile){.identity = {.vendor_name = "Beckhoff",                  \
                                                 .device_name = (title),                     \
                                                 .software_version = "covet reference node", \
                                                 .vendor_id = 2,                             \
                                                 .product_code = (code)}},                   \
    .max_node_id = CPL_HIGHEST_NODE_ID, .default_terminals = "none",                         \
    .memory_size = sizeof(device), .create = create, .check_settings = check_settings,       \
    .further_memory = further_memory, .virtual_node = virtual_node

const cpl_model cpl_cx7051_model = {"cx7051", RESPONDER("CX7051", 0x1B8B6032),
                                    .max_virtual_nodes = 3};
const cpl_model cpl_b510_model = {"b510", RESPONDER("CX2500-B510", 0x09C46032),
                                  .max_virtual_nodes = CPL_MAX_VIRTUAL_NODES};
