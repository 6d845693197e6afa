#include "tests/coupler/rig.h"

static uint32_t draw(uint64_t *seed, uint32_t bound)
{
    *seed = *seed * UINT64_C(6364136223846793005) + 1;
    return (uint32_t)(*seed >> 33U) % bound;
}

/* Mostly well-formed downloads of telling values, since pure noise configures nothing. */
static cv_frame random_request(uint64_t *seed)
{
    static const uint16_t indices[] = {0x1003, 0x1005, 0x1006, 0x100A, 0x100C, 0x100D, 0x1014,
                                       0x1016, 0x1017, 0x1400, 0x140F, 0x1600, 0x160F, 0x1800,
                                       0x180F, 0x1A00, 0x1A0F, 0x6200, 0x6411, 0x6423};
    static const uint32_t values[] = {
        0,     0,     1,          2,          8,          252,        255,        0x80,
        0x185, 0x205, 0x80000000, 0x00010005, 0x60000108, 0x62000208, 0x64010610, 0x64110110};
    const uint16_t index = indices[draw(seed, sizeof indices / sizeof indices[0])];
    const uint32_t value = values[draw(seed, sizeof values / sizeof values[0])];
    const uint8_t command = draw(seed, 4) > 0 ? 0x22 : (uint8_t)draw(seed, 256);
    return (cv_frame){0x605,
                      0,
                      8,
                      {command, (uint8_t)index, (uint8_t)(index >> 8U), (uint8_t)draw(seed, 6),
                       (uint8_t)value, (uint8_t)(value >> 8U), (uint8_t)(value >> 16U),
                       (uint8_t)(value >> 24U)}};
}

static cv_frame random_frame(uint64_t *seed)
{
    static const uint16_t ids[] = {0x080, 0x185, 0x205, 0x285, 0x305, 0x701, 0x705, 0x7FF};
    static const uint8_t commands[] = {0x01, 0x01, 0x01, 0x02, 0x80};
    const uint32_t kind = draw(seed, 2000);
    if (kind < 100) {
        return (cv_frame){0, 0, 2, {kind == 0 ? 0x82 : commands[draw(seed, sizeof commands)]}};
    }
    if (kind < 1200) {
        return random_request(seed);
    }
    cv_frame frame = {.id = ids[draw(seed, sizeof ids / sizeof ids[0])]};
    frame.flags = (uint8_t)draw(seed, 2);
    frame.length = (uint8_t)draw(seed, 9);
    for (size_t i = 0; i < sizeof frame.data; i++) {
        frame.data[i] = (uint8_t)draw(seed, 256);
    }
    return frame;
}

Test(random, the_node_still_answers_after_random_traffic)
{
    uint64_t seed = 1;
    rig r;
    boot(&r, NULL, true);
    for (unsigned i = 0; i < 50000; i++) {
        const cv_frame frame = random_frame(&seed);
        r.wire_ns = draw(&seed, 600) * US;
        put_frame(&r, &frame);
        run(&r, draw(&seed, 400) * US);
    }
    run(&r, 10 * MS);
    r.wire_ns = 0;
    put(&r, "000#8105");
    run(&r, MS);
    r.heard[0] = '\0';
    EXPECT(&r, 10 * MS, "705#00");
    cr_assert_eq(get(&r, 0x1000, 0), 0x000F0191);
}
