/* The modes of operation. */
#include "coupler/models/motion/axis.h"
#include "tests/drive/bench.h"

static void give_set_point(rig *r, int32_t target, uint16_t bits)
{
    set(r, 0x607A, 0, (uint32_t)target);
    control(r, 0x1F | bits);
    cr_assert(status(r) & BIT_12);
    control(r, 0x0F);
}

static int64_t draw(uint64_t *seed, unsigned most_bits)
{
    *seed = *seed * UINT64_C(6364136223846793005) + 1;
    return 1 + (int64_t)(*seed >> (63U - (*seed >> 20U) % most_bits));
}

Test(motion, a_trapezoid_keeps_its_limits_and_never_overshoots)
{
    uint64_t seed = 1;
    for (unsigned round = 0; round < 300; round++) {
        const int64_t target = draw(&seed, 34);
        const int64_t top_speed = (1 << 22) + draw(&seed, 30);
        const cpl_ramp ramp = {16384 + draw(&seed, 25), 16384 + draw(&seed, 25)};
        cpl_axis axis = {0};
        bool sound = true;
        for (int64_t speed = 0; sound && !cpl_axis_approach(&axis, target, top_speed, ramp);
             speed = axis.speed) {
            sound = axis.position <= target && axis.speed > 0 && axis.speed <= top_speed &&
                    axis.speed - speed <= ramp.up && speed - axis.speed <= ramp.down;
        }
        cr_assert(sound, "round %u", round);
    }
}

Test(motion, velocity_mode_needs_its_ramp_bits_and_takes_the_gear_factor)
{
    rig *r = enable(boot_drive(NULL), 2);
    set(r, 0x604C, 1, 10);
    set(r, 0x604C, 2, 5);
    set(r, 0x6042, 0, (uint16_t)-30);
    pass(r, 100 * MS);
    cr_assert_eq(position(r), 0);
    control(r, 0x7F);
    pass(r, 100 * MS);
    const int32_t before = position(r);
    pass(r, 999 * MS);
    cr_assert_eq(before - position(r), REVOLUTION);
    cr_assert_eq((int16_t)get(r, 0x6044, 0), -30);
    cr_assert(status(r) & TARGET_REACHED);
}

Test(motion, profile_velocity_ramps_halts_and_is_limited)
{
    rig *r = enable(boot_drive(NULL), 3);
    set(r, 0x6048, 1, 1000);
    set(r, 0x6048, 2, 1);
    cr_assert_eq(get(r, 0x604F, 0), 3000);
    set(r, 0x60FF, 0, 4000);
    pass(r, 499 * MS);
    cr_assert_eq(velocity(r), 500);
    pass(r, 3000 * MS);
    cr_assert_eq(velocity(r), 3000);
    cr_assert_eq(status(r) & 0x1C00, 0x0C00);
    control(r, 0x10F);
    cr_assert_eq(status(r) & 0x1400, 0);
    pass(r, 1000 * MS);
    cr_assert_eq(status(r) & 0x1400, 0x1400);
}

Test(motion, a_set_point_is_buffered_until_the_one_before_is_reached)
{
    rig *r = enable(boot_drive(NULL), 1);
    give_set_point(r, 100000, 0);
    cr_assert_eq(status(r) & 0x1400, 0);
    give_set_point(r, -300000, 0x40);
    cr_assert_eq(status(r) & 0x1400, BIT_12);
    give_set_point(r, 7, 0);
    while (status(r) & BIT_12) {
        cr_assert_lt(r->now_ns, 3000 * MS);
    }
    cr_assert_gt(position(r), 99900);
    pass(r, 1000 * MS);
    cr_assert_eq(position(r), -200000);
    cr_assert_eq(status(r) & 0x1400, TARGET_REACHED);
}

Test(motion, an_immediate_set_point_replaces_the_move_and_a_halt_suspends_it)
{
    rig *r = enable(boot_drive(NULL), 1);
    give_set_point(r, 100000000, 0);
    give_set_point(r, -100000, 0x20);
    pass(r, 50 * MS);
    control(r, 0x10F);
    pass(r, 500 * MS);
    cr_assert(position(r) > -100000 && position(r) < 0 && (status(r) & TARGET_REACHED));
    control(r, 0x0F);
    pass(r, 500 * MS);
    cr_assert_eq(position(r), -100000);
}

Test(motion, an_rpdo_s_target_counts_although_it_follows_the_control_word)
{
    rig *r = enable(boot_drive(NULL), 1);
    set(r, 0x6092, 1, 36000);
    put(r, "000#0105");
    pass(r, 20 * MS);
    put(r, "405#1F00 A08C0000");
    pass(r, 500 * MS);
    cr_assert_eq(position(r), 36000);
    cr_assert_eq(get(r, 0x6069, 0), REVOLUTION);
}

Test(motion, a_target_beyond_a_software_limit_is_an_error)
{
    rig *r = enable(boot_drive(NULL), 1);
    set(r, 0x607D, 2, 1000);
    set(r, 0x607A, 0, 1001);
    ASK(r, "605#2B 4060 00 1F000000", "085#0086 21 00C5 000000 585#60 4060 00 00000000");
    cr_assert_eq(state(r), 0x08);
    cr_assert_eq(position(r), 0);
}

Test(motion, interpolation_spreads_each_record_over_the_period)
{
    rig *r = enable(boot_drive(NULL), 7);
    set(r, 0x60C2, 1, 8);
    set(r, 0x60C2, 2, 0xFD);
    ASK(r, "605#2F C260 02 FE000000", "585#80 C260 02 00000008");
    set(r, 0x60C1, 1, 800);
    put(r, "000#0105");
    pass(r, 20 * MS);
    put(r, "080#");
    pass(r, 20 * MS);
    cr_assert_eq(position(r), 0);
    control(r, 0x1F);
    cr_assert(status(r) & BIT_12);
    put(r, "080#");
    pass(r, 4 * MS);
    cr_assert_eq(position(r), 400);
    pass(r, 20 * MS);
    cr_assert_eq(position(r), 800);
    cr_assert_eq(velocity(r), 0);
}

/* Returns the place of the home position on the machine, in quarters of a revolution. */
static int32_t home_from(int32_t start, int method)
{
    rig *r = enable(boot_drive(NULL), 1);
    give_set_point(r, start, 0);
    pass(r, 1000 * MS);
    set(r, 0x6060, 0, 6);
    set(r, 0x6098, 0, (uint8_t)method);
    set(r, 0x607C, 0, 1234);
    control(r, 0x1F);
    pass(r, 10000 * MS);
    cr_assert_eq(status(r) & 0x3400, 0x1400, "method %d", method);
    cr_assert_eq(position(r), 1234, "method %d", method);
    const int32_t place = (int32_t)get(r, 0x6069, 0);
    cr_assert_eq(place % (REVOLUTION / 4), 0, "method %d", method);
    return place / (REVOLUTION / 4);
}

Test(motion, homing_finds_its_place_from_anywhere)
{
    static const int32_t starts[] = {-300000, 0, 100000, 200000, 300000};
    static const int homes[][2] = {
        {1, -16},  {2, 16},  {3, 4},   {4, 8},    {5, 12},  {6, 8},     {7, 4},
        {8, 8},    {9, 8},   {10, 12}, {11, 12},  {12, 8},  {13, 8},    {14, 4},
        {17, -17}, {18, 17}, {19, 5},  {22, 9},   {24, 5},  {27, 9},    {30, 5},
        {-4, -17}, {-5, 17}, {-7, 21}, {-8, -21}, {-9, 20}, {-10, -20},
    };
    for (size_t i = 0; i < sizeof homes / sizeof homes[0]; i++) {
        for (size_t j = 0; j < sizeof starts / sizeof starts[0]; j++) {
            cr_expect_eq(home_from(starts[j], homes[i][0]), homes[i][1], "method %d from %d",
                         homes[i][0], starts[j]);
        }
    }
}

Test(motion, homing_without_a_switch)
{
    static const int homes[][2] = {{33, 0}, {34, 4}, {35, 3}, {-1, 4}, {-2, 0}, {-3, 3}, {-6, 4}};
    for (size_t i = 0; i < sizeof homes / sizeof homes[0]; i++) {
        cr_expect_eq(home_from(3 * REVOLUTION / 4, homes[i][0]), homes[i][1], "method %d",
                     homes[i][0]);
    }
}

Test(motion, homing_ends_when_its_bit_falls)
{
    rig *r = enable(boot_drive(NULL), 6);
    ASK(r, "605#2F 9860 00 0F000000", "585#80 9860 00 00000008");
    control(r, 0x1F);
    pass(r, 100 * MS);
    cr_assert_eq(status(r) & 0x3400, 0);
    control(r, 0x0F);
    pass(r, 100 * MS);
    cr_assert_eq(status(r) & 0x3400, TARGET_REACHED);
}

/* Under UBSan, this shows that no setting overflows the arithmetic. */
Test(motion, no_values_keep_the_drive_from_stopping)
{
    static const uint32_t addresses[] = {
        0x604200, 0x604602, 0x604801, 0x604802, 0x604C01, 0x604C02, 0x604F00, 0x605100, 0x605A00,
        0x605D00, 0x606000, 0x606700, 0x607A00, 0x607C00, 0x608000, 0x608100, 0x608300, 0x608400,
        0x609201, 0x609202, 0x609800, 0x609901, 0x609A00, 0x60C101, 0x60FF00};
    static const uint32_t values[] = {
        0, 1, 2, 3, 6, 7, 255, 24000, 33000, 650000, 0xFFFFFF, 0x7FFFFFFF, 0x80000000, 0xFFFFFFFF};
    static const uint16_t words[] = {0x06, 0x0F, 0x0F, 0x1F, 0x3F, 0x5F, 0x7F, 0x10F, 0x0B, 0x80};
    rig *r = boot_drive(NULL);
    uint64_t seed = 1;
    set(r, 0x1802, 2, 1);
    set(r, 0x1803, 2, 1);
    put(r, "000#0105");
    for (unsigned round = 0; round < 10000; round++) {
        draw(&seed, 1);
        const uint32_t at = addresses[(seed >> 24U) % (sizeof addresses / sizeof addresses[0])];
        const uint32_t value = values[(seed >> 36U) % (sizeof values / sizeof values[0])];
        put_frame(r, &(cv_frame){0x605,
                                 0,
                                 8,
                                 {0x22, (uint8_t)(at >> 8U), (uint8_t)(at >> 16U), (uint8_t)at,
                                  (uint8_t)value, (uint8_t)(value >> 8U), (uint8_t)(value >> 16U),
                                  (uint8_t)(value >> 24U)}});
        control(r, words[(seed >> 48U) % (sizeof words / sizeof words[0])]);
        put(r, "080#");
        pass(r, 5 * MS);
    }
    control(r, 0);
    pass(r, 20 * MS);
    cr_assert_eq(r->node.advance(r->node.context, r->now_ns), CV_NEVER);
}
