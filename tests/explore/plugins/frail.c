/* The example plug-in, but a stray download segment crashes it, or with FRAIL_HANGS hangs it. */
#include <signal.h>
#include <stdlib.h>
#include <unistd.h>

#include <covet/node.h>

const cv_node *sound_node(uint8_t node_id);

static const cv_node *sound;
static uint32_t request_id;

static void receive(void *context, const cv_frame *frame, uint64_t now_ns)
{
    if (frame->id == request_id && frame->data[0] == 0x10) {
        if (getenv("FRAIL_HANGS") != NULL) {
            pause();
        }
        raise(SIGSEGV);
    }
    sound->receive(context, frame, now_ns);
}

const cv_node *cv_plugin_node(uint8_t node_id)
{
    static cv_node node;
    sound = sound_node(node_id);
    request_id = 0x600U + node_id;
    node = *sound;
    node.receive = receive;
    return &node;
}
