#include <string.h>

#include "coupler/stack/stack.h"
#include "tests/stack/bench.h"

static uint32_t below(uint32_t *state, size_t bound)
{
    *state ^= *state << 13U;
    *state ^= *state >> 17U;
    *state ^= *state << 5U;
    return (uint32_t)(*state % bound);
}

/* Aimed at the node's own objects, with the commands and values that open its deeper states. */
static void make_request(const cpl_stack *stack, uint32_t *state, cv_frame *frame)
{
    static const uint8_t commands[] = {0x22, 0x22, 0x22, 0x22, 0x20, 0x21, 0x40, 0x60,
                                       0x70, 0x00, 0x10, 0xC0, 0xC6, 0x01, 0x02, 0x81,
                                       0x82, 0xC1, 0xD5, 0xA4, 0xA3, 0xA2};
    static const uint32_t values[] = {0,          0,          1,          2,          8,
                                      127,        252,        4096,       0x185,      0x6C0,
                                      0x80000000, 0x40000080, 0xC0000100, 0x00010005, 0x00050008,
                                      0x20320040, 0x64220120, 0x62000108, SAVE,       LOAD};
    const cpl_object *const *objects = stack->profile->objects;
    size_t count = 1;
    while (objects[count] != NULL) {
        count++;
    }
    frame->id = below(state, 8) > 0 ? 0x600U + stack->node_id : 0x6C0;
    frame->data[0] = commands[below(state, sizeof commands)];
    cpl_pack(&frame->data[1], 2,
             below(state, 8) > 0 ? objects[below(state, count)]->index : 0x0101);
    frame->data[3] = (uint8_t)below(state, 1 + below(state, 7));
    cpl_pack(&frame->data[4], 4, values[below(state, CPL_COUNT(values))]);
}

static cv_frame make_frame(const cpl_stack *stack, uint32_t *state)
{
    static const uint16_t ids[] = {0x080, 0x100, 0x185, 0x205, 0x305, 0x701, 0x705, 0x7E5};
    static const uint8_t commands[] = {0x01, 0x01, 0x01, 0x01, 0x02, 0x80, 0x81, 0x82};
    cv_frame frame = {.length = 8};
    const uint32_t kind = below(state, 200);
    if (kind == 0) {
        return (cv_frame){0, 0, 2, {commands[below(state, sizeof commands)]}};
    }
    if (kind < 150) {
        make_request(stack, state, &frame);
        return frame;
    }
    frame.id = ids[below(state, CPL_COUNT(ids))];
    frame.flags = below(state, 4) == 0 ? CV_FRAME_REMOTE : 0;
    frame.length = (uint8_t)below(state, 9);
    cpl_pack(frame.data, 4, below(state, UINT32_MAX));
    return frame;
}

Test(random, the_node_boots_from_whatever_random_traffic_has_stored)
{
    uint32_t state = 1;
    rig b;
    rig *r = boot_cia401(&b);
    r->wire_ns = 100 * US;
    for (unsigned i = 0; i < 200000; i++) {
        const cv_frame frame = make_frame(r->node.context, &state);
        put_frame(r, &frame);
        run(r, below(&state, 300) * US);
    }
    cr_assert(b.stored_size > 0 &&
              cpl_store_examine(b.stored, b.stored_size, NULL) == CPL_STORE_VALID);
    plug_model(&b, "cia401", NULL, true);
    r->wire_ns = 0;
    r->frames = 0;
    r->heard[0] = '\0';
    switch_on(&b);
    run(r, 10 * MS - 1);
    cr_assert_eq(r->frames, 0);
    run(r, 1);
    cr_assert(strncmp(r->heard, "705#00", 6) == 0, "%s", r->heard);
}
