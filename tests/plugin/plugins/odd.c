/* A plug-in that counts its starts, and misbehaves as the identifier of a frame tells it. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <covet/node.h>

static const cv_node_host *can;
static uint8_t starts_in_ram;
static uint64_t wire;

static void power_on(void *context, const cv_node_host *host, uint64_t now_ns)
{
    (void)context;
    (void)now_ns;
    uint8_t starts = 0;
    can = host;
    can->load(can->context, &starts, 1);
    starts++;
    can->store(can->context, &starts, 1);
    can->send(can->context, &(cv_frame){0x100, 0, 2, {++starts_in_ram, starts}});
}

static void receive(void *context, const cv_frame *frame, uint64_t now_ns)
{
    (void)context;
    (void)now_ns;
    printf("got %u", frame->id);
    switch (frame->id) {
    case 1:
        raise(SIGSEGV);
        break;
    case 2:
        exit(3);
    case 3:
        pause();
        break;
    case 4:
        for (;;) {
            can->send(can->context, &(cv_frame){.id = 0x7FF});
        }
    default:
        can->send(can->context, &(cv_frame){.length = 9});
    }
}

static uint64_t advance(void *context, uint64_t now_ns)
{
    (void)context;
    (void)now_ns;
    return CV_NEVER;
}

static size_t describe(void *context, char *text, size_t capacity)
{
    (void)context;
    return (size_t)snprintf(text, capacity, "[1000]\nDataType=7\nAccessType=ro\nDefaultValue=9\n");
}

static bool set_input(void *context, uint16_t index, uint8_t sub, uint64_t value, uint64_t now_ns)
{
    (void)context;
    (void)now_ns;
    wire = value;
    return index == 0x6000 && sub == 1;
}

static bool get_output(void *context, uint16_t index, uint8_t sub, uint64_t *value)
{
    (void)context;
    *value = wire;
    return index == 0x6200 && sub == 1;
}

const cv_node *cv_plugin_node(uint8_t node_id)
{
    static const cv_node node = {sizeof node, NULL,     power_on,  receive,    advance,
                                 NULL,        describe, set_input, get_output, NULL};
    return node_id == 1 ? &node : NULL;
}
