#include "tests/stack/bench.h"

#include <string.h>

static bool take_frame(void *context, const cv_frame *frame)
{
    rig *r = context;
    if (r->refuses) {
        return false;
    }
    cr_assert_eq(r->frame_end_ns, CV_NEVER);
    r->frame_end_ns = r->now_ns + r->wire_ns;
    r->frame = *frame;
    return true;
}

static size_t load(void *context, void *bytes, size_t capacity)
{
    const bench *b = context;
    memcpy(bytes, b->stored, b->stored_size < capacity ? b->stored_size : capacity);
    return b->stored_size;
}

static bool store(void *context, const void *bytes, size_t size)
{
    bench *b = context;
    if (!b->store_fails) {
        memcpy(b->stored, bytes, size);
        b->stored_size = size;
    }
    return !b->store_fails;
}

static void set_bitrate(void *context, uint32_t bitrate)
{
    ((bench *)context)->bitrate = bitrate;
}

void plug(bench *b, const char *terminals, bool loopback)
{
    cpl_config config = cpl_default_config(cpl_find_model("cia401"));
    config.node_id = 5;
    config.loopback = loopback;
    cr_assert(terminals == NULL || cpl_parse_terminals(&config, terminals, NULL, 0));
    cr_assert(cpl_check_config(&config, NULL, 0));
    cr_assert_leq(cpl_memory_size(&config), sizeof b->memory);
    memset(b->memory, 0xA5, sizeof b->memory);
    b->rig = (rig){.node = cpl_create(&config, b->memory), .frame_end_ns = CV_NEVER};
    b->rig.host = (cv_node_host){sizeof(cv_node_host), b, take_frame, load, store, set_bitrate};
}

void power_on(bench *b)
{
    b->rig.node.power_on(b->rig.node.context, &b->rig.host, b->rig.now_ns);
}

rig *boot_cia401(bench *b)
{
    memset(b, 0, sizeof *b);
    plug(b, NULL, false);
    power_on(b);
    EXPECT(&b->rig, 10 * MS, "705#00");
    return &b->rig;
}

void reset_node(rig *r)
{
    put(r, "000#8105");
    EXPECT(r, 5 * MS, "705#00");
}

void tell(rig *r, const char *frame)
{
    put(r, frame);
    run(r, MS);
    r->heard[0] = '\0';
}
