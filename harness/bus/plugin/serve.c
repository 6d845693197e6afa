/* The code that runs in a plug-in's process. */
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/bus/plugin/messages.h"

#define ENTRY_NAME "cv_plugin_node"

typedef struct server {
    int fd;
    const char *path;
    uint8_t node_id;
    void *library;
    cv_node node;
    cv_node_host host;
} server;

static void hear(const server *self, void *bytes, size_t size)
{
    for (size_t got = 0; got < size;) {
        const ssize_t count = TEMP_FAILURE_RETRY(read(self->fd, (char *)bytes + got, size - got));
        if (count <= 0) {
            _exit(1);
        }
        got += (size_t)count;
    }
}

static cv_plugin_message ask(const server *self, cv_plugin_message message, const void *bytes)
{
    if (!cv_plugin_tell(self->fd, &message, bytes)) {
        _exit(1);
    }
    hear(self, &message, sizeof message);
    return message;
}

static bool send_frame(void *context, const cv_frame *frame)
{
    return ask(context, (cv_plugin_message){.call = CV_CALL_SEND, .frame = *frame}, NULL).done;
}

static size_t load(void *context, void *bytes, size_t capacity)
{
    const cv_plugin_message reply =
        ask(context, (cv_plugin_message){.call = CV_CALL_LOAD, .value = capacity}, NULL);
    /* By way of a copy, so that a bad pointer crashes as it would in the firmware. */
    void *copy = cv_alloc(reply.size + 1, 1);
    hear(context, copy, reply.size);
    if (reply.size > 0) {
        memcpy(bytes, copy, reply.size);
    }
    free(copy);
    return reply.value;
}

static bool store(void *context, const void *bytes, size_t size)
{
    if (size > CV_PLUGIN_MOST_BYTES) {
        return false;
    }
    cv_text copy = {0};
    if (size > 0) {
        cv_text_append(&copy, bytes, size);
    }
    const cv_plugin_message call = {.call = CV_CALL_STORE, .size = (uint32_t)size};
    const bool done = ask(context, call, copy.data).done;
    cv_text_free(&copy);
    return done;
}

static void set_bitrate(void *context, uint32_t bitrate)
{
    ask(context, (cv_plugin_message){.call = CV_CALL_SET_BITRATE, .value = bitrate}, NULL);
}

static _Noreturn void refuse(const server *self, const char *reason)
{
    ask(self, (cv_plugin_message){.call = CV_REFUSAL, .size = (uint32_t)strlen(reason)}, reason);
    _exit(1);
}

static void open_library(server *self)
{
    /* dlopen() would look for a bare name among the system's libraries. */
    char *path = cv_format("%s%s", strchr(self->path, '/') != NULL ? "" : "./", self->path);
    self->library = dlopen(path, RTLD_NOW | RTLD_LOCAL);
    free(path);
    if (self->library != NULL) {
        return;
    }
    const char *reason = dlerror();
    refuse(self, cv_format("cannot be loaded: %s. %s", reason,
                           strstr(reason, "undefined symbol") != NULL
                               ? "Link in the file that defines it, or a stub if it is hardware's"
                               : "It must be a shared object for this computer, built with "
                                 "\"cc -shared -fPIC\", whose libraries can be found"));
}

static uint64_t enter(server *self)
{
    const cv_node *(*entry)(uint8_t) = NULL;
    *(void **)&entry = dlsym(self->library, ENTRY_NAME);
    if (entry == NULL) {
        refuse(self, "does not export " ENTRY_NAME "(). Define it as <covet/node.h> declares it");
    }
    const cv_node *given = entry(self->node_id);
    if (given == NULL) {
        refuse(self, cv_format("cannot be node %u: " ENTRY_NAME "() returned NULL. Give --node an "
                               "ID that it accepts",
                               self->node_id));
    }
    if (given->size < offsetof(cv_node, sent) || given->size % sizeof(void *) != 0) {
        refuse(self, cv_format("gives its cv_node the size %zu. Set `size` to sizeof(cv_node)",
                               given->size));
    }
    cv_node *node = &self->node;
    memcpy(node, given, cv_min(given->size, sizeof *node));
    const bool has[] = {
        [CV_CALL_POWER_ON] = node->power_on != NULL,
        [CV_CALL_RECEIVE] = node->receive != NULL,
        [CV_CALL_ADVANCE] = node->advance != NULL,
        [CV_CALL_SENT] = node->sent != NULL,
        [CV_CALL_DESCRIBE] = node->describe != NULL,
        [CV_CALL_SET_INPUT] = node->set_input != NULL,
        [CV_CALL_GET_OUTPUT] = node->get_output != NULL,
        [CV_CALL_CAN_EVENT] = node->can_event != NULL,
    };
    uint64_t members = 0;
    for (size_t i = 0; i < CV_COUNT(has); i++) {
        members |= (uint64_t)has[i] << i;
    }
    return members;
}

/* Covet calls only the members that the node has. Returns the reply's bytes, to be freed. */
static char *perform(server *self, const cv_plugin_message *call, cv_plugin_message *reply)
{
    const cv_node *node = &self->node;
    char *text = NULL;
    switch (call->call) {
    case CV_CALL_POWER_ON:
        node->power_on(node->context, &self->host, call->now_ns);
        break;
    case CV_CALL_RECEIVE:
        node->receive(node->context, &call->frame, call->now_ns);
        break;
    case CV_CALL_ADVANCE:
        reply->value = node->advance(node->context, call->now_ns);
        break;
    case CV_CALL_SENT:
        node->sent(node->context, &call->frame, call->now_ns);
        break;
    case CV_CALL_DESCRIBE:
        text = cv_alloc(call->value, 1);
        reply->value = node->describe(node->context, text, call->value);
        reply->size = (uint32_t)cv_min(reply->value, call->value);
        break;
    case CV_CALL_SET_INPUT:
        reply->done =
            node->set_input(node->context, call->index, call->sub, call->value, call->now_ns);
        break;
    case CV_CALL_GET_OUTPUT:
        reply->done = node->get_output(node->context, call->index, call->sub, &reply->value);
        break;
    default:
        node->can_event(node->context, (cv_can_event)call->value, call->now_ns);
    }
    return text;
}

_Noreturn void cv_plugin_serve(int fd, const char *path, uint8_t node_id)
{
    server self = {.fd = fd, .path = path, .node_id = node_id};
    self.host = (cv_node_host){sizeof self.host, &self, send_frame, load, store, set_bitrate};
    cv_plugin_message call;
    hear(&self, &call, sizeof call);
    open_library(&self);
    ask(&self, (cv_plugin_message){.call = CV_RETURN}, NULL);
    call = ask(&self, (cv_plugin_message){.call = CV_RETURN, .value = enter(&self)}, NULL);
    for (;;) {
        cv_plugin_message reply = {.call = CV_RETURN};
        char *bytes = perform(&self, &call, &reply);
        call = ask(&self, reply, bytes);
        free(bytes);
    }
}
