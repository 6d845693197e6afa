#include "harness/bus/mount.h"

#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"

struct cv_mount {
    cv_sim *sim;
    cv_port *port;
    cv_node node;
    cv_node_host host;
    cv_stored stored;

    cv_text marked;     /* the storage at the mark */
    cv_address *driven; /* the inputs that have been set since */
    size_t driven_count;
    size_t driven_capacity;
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

cv_stored cv_stored_in(const cv_storage *storage)
{
    cv_stored stored = {.storage = *storage};
    cv_text_append(&stored.content, storage->size > 0 ? storage->bytes : "", storage->size);
    return stored;
}

size_t cv_stored_load(const cv_stored *stored, void *bytes, size_t capacity)
{
    if (capacity > 0) {
        memcpy(bytes, stored->content.data, cv_min(stored->content.length, capacity));
    }
    return stored->content.length;
}

bool cv_stored_replace(cv_stored *stored, const void *bytes, size_t size)
{
    const cv_storage *storage = &stored->storage;
    if (storage->keep != NULL && !storage->keep(storage->context, bytes, size)) {
        return false;
    }
    stored->content.length = 0;
    cv_text_append(&stored->content, size > 0 ? bytes : "", size);
    return true;
}

static size_t load(void *context, void *bytes, size_t capacity)
{
    return cv_stored_load(&((cv_mount *)context)->stored, bytes, capacity);
}

static bool store(void *context, const void *bytes, size_t size)
{
    return cv_stored_replace(&((cv_mount *)context)->stored, bytes, size);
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
    mount->stored = cv_stored_in(storage);
    mount->host = (cv_node_host){sizeof mount->host, mount, send, load, store, set_bitrate};
    mount->port = cv_sim_attach(sim, &(cv_station){mount, deliver, run, report});
    cv_mount_power_cycle(mount);
    return mount;
}

void cv_mount_destroy(cv_mount *mount)
{
    if (mount != NULL) {
        cv_text_free(&mount->stored.content);
        cv_text_free(&mount->marked);
        free(mount->driven);
    }
    free(mount);
}

void cv_mount_power_off(cv_mount *mount)
{
    cv_port_set_power(mount->port, false);
    cv_port_wake_at(mount->port, CV_NEVER);
}

bool cv_mount_is_blank(const cv_mount *mount)
{
    return mount->stored.content.length == 0;
}

void cv_mount_power_cycle(cv_mount *mount)
{
    cv_port_set_power(mount->port, true);
    mount->node.power_on(mount->node.context, &mount->host, cv_sim_now_ns(mount->sim));
    cv_mount_advance(mount);
}

cv_port *cv_mount_port(cv_mount *mount)
{
    return mount->port;
}

void cv_mount_advance(cv_mount *mount)
{
    if (cv_port_is_powered(mount->port)) {
        advance(mount, cv_sim_now_ns(mount->sim));
    }
}

static void note_driven(cv_mount *mount, cv_address address)
{
    for (size_t i = 0; i < mount->driven_count; i++) {
        if (mount->driven[i] == address) {
            return;
        }
    }
    mount->driven =
        cv_grow(mount->driven, &mount->driven_capacity, mount->driven_count + 1, sizeof address);
    mount->driven[mount->driven_count++] = address;
}

bool cv_mount_set_input(cv_mount *mount, cv_address address, uint64_t value)
{
    const uint64_t now_ns = cv_sim_now_ns(mount->sim);
    if (!cv_port_is_powered(mount->port) || mount->node.set_input == NULL ||
        !mount->node.set_input(mount->node.context, cv_index_of(address), cv_sub_of(address), value,
                               now_ns)) {
        return false;
    }
    note_driven(mount, address);
    advance(mount, now_ns);
    return true;
}

void cv_mount_mark(cv_mount *mount)
{
    mount->marked.length = 0;
    cv_text_append(&mount->marked, mount->stored.content.data, mount->stored.content.length);
}

void cv_mount_rewind(cv_mount *mount)
{
    for (size_t i = 0; i < mount->driven_count; i++) {
        cv_mount_set_input(mount, mount->driven[i], 0);
    }
    mount->driven_count = 0;
    if (mount->marked.data != NULL) {
        mount->stored.content.length = 0;
        cv_text_append(&mount->stored.content, mount->marked.data, mount->marked.length);
    }
}

bool cv_mount_get_output(cv_mount *mount, cv_address address, uint64_t *value)
{
    if (!cv_port_is_powered(mount->port)) {
        *value = 0;
        return mount->node.get_output != NULL;
    }
    return mount->node.get_output != NULL &&
           mount->node.get_output(mount->node.context, cv_index_of(address), cv_sub_of(address),
                                  value);
}

char *cv_node_describe(const cv_node *node)
{
    if (node->describe == NULL) {
        return NULL;
    }
    size_t capacity = (size_t)256 * 1024;
    for (;;) {
        char *text = cv_alloc(capacity, 1);
        const size_t length = node->describe(node->context, text, capacity);
        if (length < capacity) {
            return text;
        }
        free(text);
        capacity = length + 1;
    }
}

char *cv_mount_describe(cv_mount *mount)
{
    return cv_node_describe(&mount->node);
}
