#include "harness/bus/plugin/remote.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "harness/base/bytes.h"
#include "harness/base/memory.h"
#include "harness/bus/hosted/loss.h"

static const char *const call_names[] = {
    [CV_CALL_OPEN] = "its initialisers",   [CV_CALL_ENTRY] = "cv_plugin_node()",
    [CV_CALL_POWER_ON] = "power_on()",     [CV_CALL_RECEIVE] = "receive()",
    [CV_CALL_ADVANCE] = "advance()",       [CV_CALL_SENT] = "sent()",
    [CV_CALL_DESCRIBE] = "describe()",     [CV_CALL_SET_INPUT] = "set_input()",
    [CV_CALL_GET_OUTPUT] = "get_output()", [CV_CALL_CAN_EVENT] = "can_event()",
};

/* Ends the process, and adds who and where to what `loss` says it did. Always false. */
static bool lose(cv_remote *remote, const cv_plugin_message *call)
{
    cv_error *loss = &remote->loss;
    cv_child_end(&remote->child);
    cv_error_set(loss, "the plug-in %s %s in %s", remote->options.path, loss->text,
                 call_names[call->call]);
    if (call->call == CV_CALL_RECEIVE || call->call == CV_CALL_SENT) {
        const bool is_remote = (call->frame.flags & CV_FRAME_REMOTE) != 0;
        cv_error_set(loss, "%s of %03X#%s", loss->text, call->frame.id, is_remote ? "R" : "");
        for (size_t i = 0; !is_remote && i < call->frame.length; i++) {
            cv_error_set(loss, "%s%02X", loss->text, call->frame.data[i]);
        }
    }
    char *output = cv_log_tail(remote->log_fd);
    if (output[0] != '\0') {
        cv_error_set(loss, "%s. Its last output:\n%s", loss->text, output);
    }
    free(output);
    return false;
}

static bool explain(cv_remote *remote, cv_child_news news)
{
    const int status = cv_child_end(&remote->child);
    if (news == CV_CHILD_HUNG) {
        return cv_error_set(&remote->loss, "hangs: it has spent %.1f s",
                            remote->options.hang_ms / 1000.0);
    }
    if (news == CV_CHILD_INTERRUPTED) {
        return cv_error_set(&remote->loss, "was interrupted");
    }
    if (WIFSIGNALED(status)) {
        return cv_error_set(&remote->loss, "was ended by signal %d (%s)", WTERMSIG(status),
                            strsignal(WTERMSIG(status)));
    }
    return cv_error_set(&remote->loss, "exited with status %d", WEXITSTATUS(status));
}

static char *room_for(cv_remote *remote, size_t size)
{
    remote->bytes = cv_grow(remote->bytes, &remote->capacity, size + 1, 1);
    remote->bytes[size] = '\0';
    return remote->bytes;
}

static bool garbled(cv_remote *remote)
{
    return cv_error_set(&remote->loss, "corrupted its connection to covet");
}

static bool hear(cv_remote *remote, cv_plugin_message *message)
{
    cv_child_news news = cv_child_hear(&remote->child, message, sizeof *message);
    if (news == CV_CHILD_SPOKE) {
        if (message->size > CV_PLUGIN_MOST_BYTES) {
            return garbled(remote);
        }
        news = cv_child_hear(&remote->child, room_for(remote, message->size), message->size);
    }
    return news == CV_CHILD_SPOKE || explain(remote, news);
}

static bool check_frame(cv_remote *remote, const cv_frame *frame)
{
    return (frame->length <= sizeof frame->data &&
            frame->flags <= (CV_FRAME_REMOTE | CV_FRAME_EXTENDED) &&
            frame->id <= cv_mask((frame->flags & CV_FRAME_EXTENDED) != 0 ? 29 : 11)) ||
           cv_error_set(&remote->loss, "sent what is no CAN frame (id %Xh, flags %Xh, length %u)",
                        frame->id, frame->flags, frame->length);
}

static bool serve_host(cv_remote *remote, const cv_plugin_message *call)
{
    const cv_node_host *host = remote->host;
    cv_plugin_message reply = {.call = CV_RETURN};
    switch (host != NULL ? call->call : CV_REFUSAL) {
    case CV_CALL_SEND:
        if (!check_frame(remote, &call->frame)) {
            return false;
        }
        reply.done = host->send(host->context, &call->frame);
        break;
    case CV_CALL_LOAD:
        reply.value = host->load(host->context, NULL, 0);
        reply.size = (uint32_t)cv_min(reply.value, call->value);
        host->load(host->context, room_for(remote, reply.size), reply.size);
        break;
    case CV_CALL_STORE:
        reply.done = host->store(host->context, remote->bytes, call->size);
        break;
    case CV_CALL_SET_BITRATE:
        host->set_bitrate(host->context, (uint32_t)call->value);
        break;
    default:
        return garbled(remote);
    }
    /* If that fails, the next hearing finds out why. */
    cv_plugin_tell(remote->child.fd, &reply, remote->bytes);
    return true;
}

bool cv_remote_call(cv_remote *remote, const cv_plugin_message *call, cv_plugin_message *reply)
{
    cv_child_allow(&remote->child, remote->options.hang_ms * CV_MS);
    cv_plugin_tell(remote->child.fd, call, NULL);
    while (hear(remote, reply)) {
        if (reply->call == CV_REFUSAL) {
            cv_child_end(&remote->child);
            return cv_error_set(&remote->loss, "the plug-in %s %s.", remote->options.path,
                                remote->bytes);
        }
        if (reply->call == CV_RETURN && call->call == CV_CALL_DESCRIBE &&
            reply->value >= CV_PLUGIN_MOST_BYTES) {
            cv_error_set(&remote->loss, "returned an impossible length");
            break;
        }
        if (reply->call == CV_RETURN) {
            return true;
        }
        if (!serve_host(remote, reply)) {
            break;
        }
    }
    return lose(remote, call);
}

bool cv_remote_start(cv_remote *remote)
{
    cv_plugin_message reply;
    remote->host = NULL;
    if (!cv_child_start(&remote->child, &remote->options, remote->log_fd, &remote->loss) ||
        !cv_remote_call(remote, &(cv_plugin_message){.call = CV_CALL_OPEN}, &reply) ||
        !cv_remote_call(remote, &(cv_plugin_message){.call = CV_CALL_ENTRY}, &reply)) {
        return false;
    }
    remote->members = reply.value;
    for (cv_plugin_call member = CV_CALL_POWER_ON; member <= CV_CALL_ADVANCE; member++) {
        if (!cv_remote_has(remote, member)) {
            cv_child_end(&remote->child);
            return cv_error_set(&remote->loss,
                                "the plug-in %s leaves %s NULL. A cv_node needs power_on, receive "
                                "and advance.",
                                remote->options.path, call_names[member]);
        }
    }
    return true;
}
