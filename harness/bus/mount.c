#include "harness/bus/mount.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"

struct cv_mount {
    cv_sim *sim;
    cv_port *port;
    cv_node node;
    cv_node_host host;
};

static void advance(cv_mount *mount, uint64_t now_ns)
{
    const uint64_t next_ns = mount->node.advance(mount->node.context, now_ns);
    /* A node that keeps asking for the present instant must not stop the clock. */
    cv_port_wake_at(mount->port, next_ns > now_ns ? next_ns : now_ns + CV_US);
}

static void deliver(void *context, const cv_record *record, bool own)
{
    cv_mount *mount = context;
    if (!own) {
        mount->node.receive(mount->node.context, &record->frame, record->end_ns);
    } else if (mount->node.sent != NULL) {
        mount->node.sent(mount->node.context, &record->frame, record->end_ns);
    }
    advance(mount, record->end_ns);
}

/* NOLINTNEXTLINE(readability-non-const-parameter): the signature is cv_station's */
static bool run(void *context, uint64_t *now_ns, uint64_t horizon_ns, cv_error *error)
{
    (void)horizon_ns;
    (void)error;
    advance(context, *now_ns);
    return true;
}

static bool send(void *context, const cv_frame *frame)
{
    const cv_mount *mount = context;
    return cv_port_send(mount->port, frame);
}

cv_mount *cv_mount_create(cv_sim *sim, const cv_node *node)
{
    cv_mount *mount = cv_alloc(1, sizeof *mount);
    memcpy(&mount->node, node, cv_min(node->size, sizeof mount->node));
    mount->sim = sim;
    mount->host = (cv_node_host){.size = sizeof mount->host, .context = mount, .send = send};
    mount->port =
        cv_sim_attach(sim, &(cv_station){.context = mount, .deliver = deliver, .run = run});
    cv_mount_power_cycle(mount);
    return mount;
}

void cv_mount_destroy(cv_mount *mount)
{
    free(mount);
}

void cv_mount_power_cycle(cv_mount *mount)
{
    const uint64_t now_ns = cv_sim_now_ns(mount->sim);
    cv_port_flush(mount->port);
    mount->node.power_on(mount->node.context, &mount->host, now_ns);
    advance(mount, now_ns);
}

bool cv_mount_set_input(cv_mount *mount, cv_address address, uint64_t value)
{
    const uint64_t now_ns = cv_sim_now_ns(mount->sim);
    if (mount->node.set_input == NULL ||
        !mount->node.set_input(mount->node.context, cv_index_of(address), cv_sub_of(address), value,
                               now_ns)) {
        return false;
    }
    advance(mount, now_ns);
    return true;
}

bool cv_mount_get_output(cv_mount *mount, cv_address address, uint64_t *value)
{
    return mount->node.get_output != NULL &&
           mount->node.get_output(mount->node.context, cv_index_of(address), cv_sub_of(address),
                                  value);
}

char *cv_mount_describe(cv_mount *mount)
{
    if (mount->node.describe == NULL) {
        return NULL;
    }
    size_t capacity = (size_t)256 * 1024;
    for (;;) {
        char *text = cv_alloc(capacity, 1);
        const size_t length = mount->node.describe(mount->node.context, text, capacity);
        if (length < capacity) {
            return text;
        }
        free(text);
        capacity = length + 1;
    }
}
