/* The library's verbs for the node's state and for its surroundings: time, power and terminals. */
#include "harness/engine/state.h"
#include "tools/library/handle.h"

typedef struct {
    covet_node *node;
    cv_address address;
    uint64_t value;
} order;

static void tell_node_id(cv_test *t, void *context)
{
    *(uint8_t *)context = cv_node_id(t);
}

uint8_t(covet_node_id)(covet_node *node)
{
    uint8_t node_id = 0;
    cv_perform(node, tell_node_id, &node_id);
    return node_id;
}

/* On a real clock, frames queue up while the user's code runs. They must not pass for new ones. */
static void catch_up(cv_test *t)
{
    const uint64_t now_ns = cv_now(t).at_ns;
    while (t->link.bus.real_clock && cv_link_step(&t->link, now_ns)) {
    }
}

/* Unlike the suites, this leaves a node that starts by itself to do so. */
static void await_restart(cv_test *t, covet_node *node, cv_seen cause)
{
    cv_count_from(node, cv_expect_boot_up(t, cause));
    cv_wait(t, t->traits.startup_ns + cv_settle_ns(t));
}

static void command_state(cv_test *t, void *context)
{
    const order *request = context;
    switch (request->value) {
    case COVET_RESET_NODE:
    case COVET_RESET_COMMUNICATION:
        await_restart(t, request->node, cv_nmt(t, (cv_nmt_command)request->value));
        break;
    case COVET_START:
    case COVET_STOP:
    case COVET_ENTER_PRE_OPERATIONAL:
        cv_count_from(request->node, cv_nmt(t, (cv_nmt_command)request->value));
        cv_settle(t);
        break;
    default:
        cv_fail(t, "%02Xh is no NMT command", (unsigned)request->value);
    }
}

void(covet_nmt)(covet_node *node, covet_nmt_command command)
{
    cv_perform(node, command_state, &(order){.node = node, .value = command});
}

static void cycle_power(cv_test *t, void *node)
{
    if (!cv_can_cycle_power(t)) {
        cv_skip(t, "covet cannot cycle this node's power; --power-command enables that");
    }
    catch_up(t);
    await_restart(t, node, cv_cycle_power(t));
}

void(covet_cycle_power)(covet_node *node)
{
    cv_perform(node, cycle_power, node);
}

static void pass_time(cv_test *t, void *context)
{
    const order *request = context;
    cv_wait(t, request->value * CV_MS);
    catch_up(t);
    cv_count_from(request->node, cv_now(t));
}

void(covet_wait)(covet_node *node, uint32_t duration_ms)
{
    cv_perform(node, pass_time, &(order){.node = node, .value = duration_ms});
}

/* A target without terminals skips. One that lacks this terminal fails, or a typo would skip. */
static void set_input(cv_test *t, void *context)
{
    const order *request = context;
    if (t->target->set_input == NULL) {
        cv_skip(t, "covet cannot drive this node's inputs; a plug-in's set_input, or "
                   "--input-command on hardware, enables that");
    }
    const uint64_t value =
        cv_fitted(t, request->address, request->value, cv_size_of(t, request->address));
    catch_up(t);
    if (!cv_set_input(t, request->address, value)) {
        cv_fail(t, "the target does not set %s as an input", cv_name_of(t, request->address));
    }
    cv_count_from(request->node, cv_now(t));
}

void(covet_set_input)(covet_node *node, uint16_t index, uint8_t sub, uint64_t value)
{
    cv_perform(node, set_input, &(order){node, CV_AT(index, sub), value});
}

static void get_output(cv_test *t, void *context)
{
    order *request = context;
    if (t->target->get_output == NULL) {
        cv_skip(t, "covet can probe the outputs only of built-in nodes and plug-ins");
    }
    if (!cv_get_output(t, request->address, &request->value)) {
        cv_fail(t, "the target does not show %s as an output", cv_name_of(t, request->address));
    }
}

uint64_t(covet_get_output)(covet_node *node, uint16_t index, uint8_t sub)
{
    order request = {.node = node, .address = CV_AT(index, sub)};
    cv_perform(node, get_output, &request);
    return request.value;
}
