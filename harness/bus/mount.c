#include "harness/bus/mount.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"

struct cv_mount {
    cv_sim *sim;
    cv_port *port;
    cv_node node;
    cv_node_host host;
    bool powered;
    cv_storage storage;
    cv_text stored;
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

static void report(void *context, cv_can_event event)
{
    cv_mount *mount = context;
    if (mount->node.can_event != NULL) {
        mount->node.can_event(mount->node.context, event, cv_sim_now_ns(mount->sim));
        cv_mount_advance(mount);
    }
}

static bool send(void *context, const cv_frame *frame)
{
    const cv_mount *mount = context;
    return cv_port_send(mount->port, frame);
}

static size_t load(void *context, void *bytes, size_t capacity)
{
    const cv_text *stored = &((const cv_mount *)context)->stored;
    if (stored->length > 0 && capacity > 0) {
        memcpy(bytes, stored->data, cv_min(stored->length, capacity));
    }
    return stored->length;
}

static void remember(cv_mount *mount, const void *bytes, size_t size)
{
    cv_text_free(&mount->stored);
    if (size > 0) {
        cv_text_append(&mount->stored, bytes, size);
    }
}

static bool store(void *context, const void *bytes, size_t size)
{
    cv_mount *mount = context;
    if (mount->storage.keep != NULL && !mount->storage.keep(mount->storage.context, bytes, size)) {
        return false;
    }
    remember(mount, bytes, size);
    return true;
}

static void set_bitrate(void *context, uint32_t bitrate)
{
    cv_port_set_bitrate(cv_mount_port(context), bitrate);
}

cv_mount *cv_mount_create(cv_sim *sim, const cv_node *node)
{
    return cv_mount_create_with(sim, node, &(cv_storage){0});
}

cv_mount *cv_mount_create_with(cv_sim *sim, const cv_node *node, const cv_storage *storage)
{
    cv_mount *mount = cv_alloc(1, sizeof *mount);
    memcpy(&mount->node, node, cv_min(node->size, sizeof mount->node));
    mount->sim = sim;
    mount->storage = *storage;
    remember(mount, storage->bytes, storage->size);
    mount->host = (cv_node_host){sizeof mount->host, mount, send, load, store, set_bitrate};
    mount->port = cv_sim_attach(sim, &(cv_station){mount, deliver, run, report});
    cv_mount_power_cycle(mount);
    return mount;
}

void cv_mount_destroy(cv_mount *mount)
{
    if (mount != NULL) {
        cv_text_free(&mount->stored);
    }
    free(mount);
}

void cv_mount_power_off(cv_mount *mount)
{
    mount->powered = false;
    cv_port_set_power(mount->port, false);
    cv_port_wake_at(mount->port, CV_NEVER);
}

void cv_mount_power_cycle(cv_mount *mount)
{
    mount->powered = true;
    cv_port_set_power(mount->port, true);
    mount->node.power_on(mount->node.context, &mount->host, cv_sim_now_ns(mount->sim));
    cv_mount_advance(mount);
}

bool cv_mount_is_powered(const cv_mount *mount)
{
    return mount->powered;
}

cv_port *cv_mount_port(cv_mount *mount)
{
    return mount->port;
}

void cv_mount_advance(cv_mount *mount)
{
    if (mount->powered) {
        advance(mount, cv_sim_now_ns(mount->sim));
    }
}

bool cv_mount_set_input(cv_mount *mount, cv_address address, uint64_t value)
{
    const uint64_t now_ns = cv_sim_now_ns(mount->sim);
    if (!mount->powered || mount->node.set_input == NULL ||
        !mount->node.set_input(mount->node.context, cv_index_of(address), cv_sub_of(address), value,
                               now_ns)) {
        return false;
    }
    advance(mount, now_ns);
    return true;
}

bool cv_mount_get_output(cv_mount *mount, cv_address address, uint64_t *value)
{
    if (!mount->powered) {
        *value = 0;
        return mount->node.get_output != NULL;
    }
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
