/* The table of recipes, and those of NMT, error control, EMCY, the SYNC producer, store and LSS. */
#include "harness/engine/explore/recipes.h"

#include "harness/engine/state.h"
#include "harness/master/lss.h"

enum {
    SDO = 1 << 0,
    TPDO = 1 << 1,
    RPDO = 1 << 2,
    HEARTBEAT = 1 << 3,
    GUARDING = 1 << 4,
    CONSUMER = 1 << 5,
    EMCY = 1 << 6,
    SYNC = 1 << 7,
    STORE = 1 << 8,
    LSS = 1 << 9,
    SERVICES = 10,
    ALL = (1 << SERVICES) - 1
};

/* Above the longest time that is drawn. Each tick of it costs a hosted node time. */
enum {
    LONGEST_PAUSE_MS = 1700
};

/* SplitMix64. */
static uint64_t draw_bits(cv_improviser *im)
{
    uint64_t bits = im->random += UINT64_C(0x9E3779B97F4A7C15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return bits ^ bits >> 31;
}

uint32_t cv_draw(cv_improviser *im, uint64_t bound)
{
    return (uint32_t)(draw_bits(im) % bound);
}

bool cv_do(cv_improviser *im, cv_move move)
{
    move.recipe = im->recipe;
    return (move.kind != CV_STEP_WRITE || cv_may_write(im->playing->t, move.address)) &&
           !cv_play_move(im->playing, move);
}

bool cv_do_write(cv_improviser *im, cv_address address, uint64_t value)
{
    const cv_test *t = im->playing->t;
    const size_t size = cv_size_of(t, address);
    return cv_can_write(t, address) && size > 0 &&
           cv_do(im, (cv_move){.kind = CV_STEP_WRITE,
                               .address = address,
                               .size = (uint16_t)size,
                               .number = value & cv_mask(8 * (unsigned)size)});
}

void cv_do_read(cv_improviser *im, cv_address address)
{
    if (cv_entry_readable(cv_entry_at(im->playing->t, address))) {
        cv_do(im, (cv_move){.kind = CV_STEP_READ, .address = address});
    }
}

void cv_do_send(cv_improviser *im, cv_frame frame, uint32_t pause_ms)
{
    cv_do(im, (cv_move){.kind = CV_STEP_SEND, .frame = frame, .pause_ms = pause_ms});
}

uint32_t cv_settle_ms(const cv_improviser *im)
{
    return (uint32_t)(cv_settle_ns(im->playing->t) / CV_MS) + 5;
}

static void wait_ms(cv_improviser *im, uint32_t pause_ms)
{
    cv_do(im, (cv_move){.kind = CV_STEP_WAIT, .pause_ms = pause_ms});
}

void cv_do_settle(cv_improviser *im)
{
    wait_ms(im, cv_settle_ms(im));
}

/* Multiples of 10 ms suit a coarse tick. The long ones overflow 16 bits of microseconds or more. */
uint32_t cv_draw_time_ms(cv_improviser *im)
{
    return cv_scaled_ms(
        im->playing->t,
        (uint16_t)(cv_draw(im, 12) == 0 ? 1500 : CV_ONE_OF(im, 50, 50, 100, 100, 300)));
}

uint64_t cv_present_value(const cv_improviser *im, cv_address address, uint64_t otherwise)
{
    uint64_t value = 0;
    return cv_model_value(im->playing->observer->model, address, &value) ? value : otherwise;
}

const cv_entry *cv_draw_kept(cv_improviser *im, const cv_kept_entries *kept)
{
    /* The first ones more often, so that moves meet on them. */
    return kept->count > 0 ? kept->items[cv_draw(im, cv_draw(im, kept->count) + 1)] : NULL;
}

uint64_t cv_draw_value(cv_improviser *im, const cv_entry *entry)
{
    const uint64_t value = draw_bits(im) & cv_mask(cv_type_of(entry->type)->bits);
    if (cv_within_limits(entry, value)) {
        return value;
    }
    return entry->low.present && (value % 2 == 0 || !entry->high.present) ? entry->low.number
                                                                          : entry->high.number;
}

bool cv_may_provoke(const cv_improviser *im)
{
    return !im->playing->t->target->is_hardware;
}

static void command(cv_improviser *im, cv_nmt_command code)
{
    cv_do(im, (cv_move){.kind = CV_STEP_NMT, .number = code});
}

static void let_time_pass(cv_improviser *im)
{
    const uint32_t pause_ms = cv_draw_time_ms(im) * CV_ONE_OF(im, 1, 2, 3, 5, 9) / 2;
    wait_ms(im, (uint32_t)cv_min(pause_ms, cv_scaled_ms(im->playing->t, LONGEST_PAUSE_MS)));
}

static void start(cv_improviser *im)
{
    command(im, CV_NMT_START);
}

static void leave_operational(cv_improviser *im)
{
    command(im, CV_NMT_ENTER_PRE_OPERATIONAL);
}

/* One thing is tried in Stopped, and then it is left, since little else can be done there. */
static void stop_for_a_while(cv_improviser *im)
{
    const cv_test *t = im->playing->t;
    command(im, CV_NMT_STOP);
    switch (cv_draw(im, 6)) {
    case 0:
        cv_do_send(im, cv_sdo_frame(cv_sdo_request_id(t), CV_SDO_UPLOAD, CV_DEVICE_TYPE, 0),
                   cv_settle_ms(im));
        break;
    case 1:
        cv_recipe_sync(im);
        break;
    case 2:
        cv_recipe_inputs(im);
        break;
    default:
        let_time_pass(im);
    }
    command(im, cv_draw(im, 2) == 0 ? CV_NMT_START : CV_NMT_ENTER_PRE_OPERATIONAL);
}

static void command_others(cv_improviser *im)
{
    cv_test *t = im->playing->t;
    const bool is_broadcast = cv_draw(im, 2) == 0;
    const uint8_t code =
        (uint8_t)(is_broadcast ? CV_ONE_OF(im, CV_NMT_START, CV_NMT_START,
                                           CV_NMT_ENTER_PRE_OPERATIONAL, 0x03, 0x41, 0x83)
                               : CV_ONE_OF(im, CV_NMT_START, CV_NMT_STOP, CV_NMT_RESET_NODE));
    cv_do_send(im,
               (cv_frame){.id = CV_ID_NMT,
                          .length = 2,
                          .data = {code, is_broadcast ? 0 : cv_absent_node(t, 0)}},
               cv_settle_ms(im));
}

/* Requests for a node whose ID differs in one bit, which a sloppy filter lets through. */
static void ask_another(cv_improviser *im)
{
    const uint32_t other = cv_node_id(im->playing->t) ^ 1U << cv_draw(im, 7);
    const cv_frame guarding = {
        .id = CV_ID_ERROR_CONTROL + other, .flags = CV_FRAME_REMOTE, .length = 1};
    if (other != 0) {
        cv_do_send(im,
                   cv_draw(im, 2) == 0
                       ? guarding
                       : cv_sdo_frame(CV_ID_SDO_REQUEST + other, CV_SDO_UPLOAD, CV_DEVICE_TYPE, 0),
                   cv_settle_ms(im));
    }
}

/* What was written last is read back at once, or a later move would get the blame. */
static void after_reset(cv_improviser *im)
{
    const cv_episode *played = &im->playing->played;
    leave_operational(im);
    unsigned left = cv_draw(im, 4);
    for (size_t i = played->count; i > 0 && left > 0; i--) {
        if (played->moves[i - 1].kind == CV_STEP_WRITE &&
            !cv_is_storage(played->moves[i - 1].address) && cv_draw(im, 2) == 0) {
            cv_do_read(im, played->moves[i - 1].address);
            left--;
        }
    }
    if ((im->theme.services & EMCY) != 0) {
        cv_do_read(im, CV_ERROR_REGISTER);
    }
}

static void reset_communication(cv_improviser *im)
{
    command(im, CV_NMT_RESET_COMMUNICATION);
    after_reset(im);
}

static void reset_node(cv_improviser *im)
{
    if (cv_is_renewed_by_power(im->playing->t) && cv_draw(im, 4) == 0) {
        cv_do(im, (cv_move){.kind = CV_STEP_POWER_CYCLE});
    } else {
        command(im, CV_NMT_RESET_NODE);
    }
    after_reset(im);
}

static void set_heartbeat(cv_improviser *im)
{
    if (cv_draw(im, 6) == 0) {
        /* A row of short periods shows a small error in each. */
        const uint32_t period_ms = cv_scaled_ms(im->playing->t, 20);
        cv_do_write(im, CV_HEARTBEAT_TIME, period_ms);
        wait_ms(im, 25 * period_ms);
        return;
    }
    cv_do_write(im, CV_HEARTBEAT_TIME, cv_draw(im, 5) == 0 ? 0 : cv_draw_time_ms(im));
    let_time_pass(im);
}

static void set_life_time(cv_improviser *im)
{
    const uint32_t parts = 1 + cv_draw(im, 5);
    if (parts != 1) {
        cv_do_write(im, CV_GUARD_TIME, cv_draw(im, 8) == 0 ? 0 : cv_draw_time_ms(im));
    }
    if (parts != 2) {
        cv_do_write(im, CV_LIFE_TIME_FACTOR, CV_ONE_OF(im, 0, 1, 2, 2, 3, 3));
    }
}

static void guard(cv_improviser *im)
{
    const cv_frame request = {
        .id = cv_error_control_id(im->playing->t), .flags = CV_FRAME_REMOTE, .length = 1};
    if (cv_present_value(im, CV_HEARTBEAT_TIME, 0) != 0 && (im->theme.services & HEARTBEAT) == 0) {
        cv_do_write(im, CV_HEARTBEAT_TIME, 0);
        cv_do_settle(im);
    }
    cv_do(im, (cv_move){.kind = CV_STEP_SEND,
                        .frame = request,
                        .pause_ms = cv_settle_ms(im),
                        .repeats = cv_draw(im, 3)});
}

static uint8_t draw_producer(cv_improviser *im)
{
    cv_test *t = im->playing->t;
    return cv_draw(im, 4) == 0 && cv_node_id(t) != CV_HIGHEST_NODE_ID ? CV_HIGHEST_NODE_ID
                                                                      : cv_absent_node(t, 0);
}

static void beat_as(cv_improviser *im, uint8_t producer)
{
    const cv_frame heartbeat = {
        .id = CV_ID_ERROR_CONTROL + (uint32_t)producer, .length = 1, .data = {CV_OPERATIONAL}};
    cv_do(im, (cv_move){.kind = CV_STEP_SEND,
                        .frame = heartbeat,
                        .pause_ms = cv_settle_ms(im),
                        .repeats = cv_draw(im, 3)});
}

static void set_consumer(cv_improviser *im)
{
    const cv_address address = CV_AT(CV_INDEX_HEARTBEAT_CONSUMER, CV_ONE_OF(im, 1, 1, 2));
    const uint8_t producer = draw_producer(im);
    if (cv_do_write(im, address,
                    (uint32_t)producer << 16 | (cv_draw(im, 5) == 0 ? 0 : cv_draw_time_ms(im)))) {
        cv_do_read(im, address);
        if (cv_draw(im, 4) != 0) {
            beat_as(im, producer);
        }
        let_time_pass(im);
    }
}

static void beat(cv_improviser *im)
{
    beat_as(im, draw_producer(im));
}

static void lose_peer(cv_improviser *im)
{
    const uint32_t time_ms = cv_scaled_ms(im->playing->t, 50);
    if (cv_draw(im, 2) == 0) {
        cv_do_write(im, CV_GUARD_TIME, time_ms);
        cv_do_write(im, CV_LIFE_TIME_FACTOR, 2);
        guard(im);
        wait_ms(im, 4 * time_ms);
    } else {
        set_consumer(im);
    }
}

static void set_error_behaviour(cv_improviser *im)
{
    if (cv_do_write(im, CV_COMMUNICATION_ERROR_BEHAVIOUR, cv_draw(im, 3)) && cv_draw(im, 2) == 0) {
        start(im);
        lose_peer(im);
        guard(im);
    }
}

/* Once its cause is gone with the settings, an error must be gone from 1001h too. */
static void reset_in_error(cv_improviser *im)
{
    lose_peer(im);
    command(im, CV_NMT_RESET_NODE);
    cv_do_read(im, CV_ERROR_REGISTER);
}

static void move_emcy(cv_improviser *im)
{
    cv_test *t = im->playing->t;
    const uint64_t old = cv_present_value(im, CV_EMCY_COB_ID, CV_ID_EMCY + (uint32_t)cv_node_id(t));
    if (cv_draw(im, 5) != 0) {
        cv_do_write(im, CV_EMCY_COB_ID, old ^ CV_COB_ID_INVALID);
    }
    if (cv_draw(im, 2) == 0) {
        cv_do_write(im, CV_EMCY_COB_ID, CV_ID_EMCY + (uint32_t)cv_absent_node(t, 1));
    }
    cv_do_settle(im);
}

static void inhibit_emcy(cv_improviser *im)
{
    cv_do_write(im, CV_EMCY_INHIBIT_TIME, cv_min(10 * cv_draw_time_ms(im), UINT16_MAX));
    cv_do_settle(im);
}

static void look_at_errors(cv_improviser *im)
{
    if (cv_draw(im, 3) == 0) {
        cv_do_write(im, CV_ERROR_COUNT, cv_draw(im, 4) == 0);
    }
    cv_do_read(im,
               CV_ONE_OF(im, CV_ERROR_REGISTER, CV_ERROR_COUNT, CV_AT(CV_INDEX_ERROR_HISTORY, 1)));
}

static void produce_sync(cv_improviser *im)
{
    const uint64_t cob_id = cv_present_value(im, CV_SYNC_COB_ID, CV_ID_SYNC);
    const uint32_t period_ms =
        cv_draw(im, 3) == 0 ? cv_scaled_ms(im->playing->t, 20) : cv_draw_time_ms(im);
    const uint32_t parts = cv_draw(im, 6);
    if (parts != 0) {
        cv_do_write(im, CV_CYCLE_PERIOD, cv_draw(im, 6) == 0 ? 0 : period_ms * 1000);
    }
    if (parts != 1) {
        cv_do_write(im, CV_SYNC_COB_ID,
                    cv_draw(im, 6) == 0 ? cob_id & ~CV_COB_ID_PRODUCER
                                        : cob_id | CV_COB_ID_PRODUCER);
    }
    wait_ms(im, period_ms * CV_ONE_OF(im, 2, 4));
}

static void set_sync_counter(cv_improviser *im)
{
    cv_do_write(im, CV_SYNC_OVERFLOW, CV_ONE_OF(im, 0, 2, 4, 6));
    cv_do_settle(im);
}

static void move_sync(cv_improviser *im)
{
    const uint64_t producer = cv_present_value(im, CV_SYNC_COB_ID, 0) & CV_COB_ID_PRODUCER;
    cv_do_write(im, CV_SYNC_COB_ID,
                producer | (CV_ID_SYNC + (uint32_t)cv_absent_node(im->playing->t, 2)));
    cv_do_settle(im);
}

static void restrict_service(cv_improviser *im)
{
    const cv_address address = CV_ONE_OF(im, CV_SYNC_COB_ID, CV_TIME_COB_ID, CV_EMCY_COB_ID);
    if (cv_may_provoke(im) && cv_edition_of(im->playing->t) == CV_EDITION_4_2) {
        cv_do_write(im, address,
                    CV_ONE_OF(im, 0x001, 0x07F, 0x101, 0x6E0, 0x7FF) |
                        (address == CV_TIME_COB_ID ? CV_COB_ID_INVALID : 0));
    }
}

static void store(cv_improviser *im)
{
    if (cv_can_take_back_store(im->playing->t)) {
        const bool restores = cv_draw(im, 4) == 0;
        const uint32_t signature = restores ? CV_SIGNATURE_LOAD : CV_SIGNATURE_SAVE;
        cv_do_write(
            im, CV_AT(restores ? CV_INDEX_RESTORE : CV_INDEX_STORE, CV_ONE_OF(im, 1, 1, 1, 2, 3)),
            cv_draw(im, 8) == 0 ? signature ^ 1U << cv_draw(im, 32) : signature);
        if (cv_draw(im, 3) != 0) {
            (cv_draw(im, 4) == 0 ? reset_communication : reset_node)(im);
        }
    }
}

static void ask_lss(cv_improviser *im)
{
    const cv_test *t = im->playing->t;
    if (!cv_dictionary_of(t)->info.lss_supported ||
        (t->target->is_hardware && (t->settings.allowed & CV_ALLOW_LSS) == 0)) {
        return;
    }
    const uint32_t wrong_part = cv_draw(im, 2 * (uint64_t)CV_LSS_ADDRESS_PARTS);
    const uint32_t way = cv_draw(im, 4);
    for (uint32_t part = 0; way == 0 && part < CV_LSS_ADDRESS_PARTS; part++) {
        const uint32_t own = (uint32_t)cv_present_value(im, CV_AT(CV_INDEX_IDENTITY, part + 1), 0);
        cv_do_send(
            im, cv_lss_request((uint8_t)(CV_LSS_SELECT_VENDOR + part), own + (part == wrong_part)),
            cv_settle_ms(im));
    }
    if (way == 1 || way == 2) {
        cv_do_send(im, cv_lss_request(CV_LSS_SWITCH_GLOBAL, CV_LSS_CONFIGURATION),
                   cv_settle_ms(im));
    }
    const uint8_t asked =
        (uint8_t)(cv_draw(im, 2) == 0
                      ? CV_LSS_INQUIRE_VENDOR + cv_draw(im, 5)
                      : CV_ONE_OF(im, CV_LSS_IDENTIFY_UNCONFIGURED, CV_LSS_CONFIGURE_NODE_ID));
    if (asked != CV_LSS_CONFIGURE_NODE_ID || cv_may_provoke(im)) {
        cv_do_send(im,
                   cv_lss_request(
                       asked, asked == CV_LSS_CONFIGURE_NODE_ID ? CV_ONE_OF(im, 0, 0x80, 0xFE) : 0),
                   cv_settle_ms(im));
    }
    cv_do_send(im, cv_lss_request(CV_LSS_SWITCH_GLOBAL, CV_LSS_WAITING), cv_settle_ms(im));
}

enum {
    BASIC_RECIPES = 4
};

static const struct {
    cv_recipe *play;
    unsigned services; /* any of them */
    unsigned weight;
} recipes[] = {
    {let_time_pass, ALL & ~SDO, 6},
    {start, ALL & ~SDO, 6},
    {leave_operational, ALL, 1},
    {cv_recipe_read, ALL, 2},
    {stop_for_a_while, ALL, 2},
    {command_others, HEARTBEAT | GUARDING, 2},
    {ask_another, SDO | GUARDING, 1},
    {reset_communication, ALL, 1},
    {reset_node, ALL, 1},
    {set_heartbeat, HEARTBEAT | CONSUMER, 5},
    {set_heartbeat, GUARDING | EMCY, 1},
    {set_life_time, GUARDING, 4},
    {guard, GUARDING, 8},
    {set_consumer, CONSUMER, 5},
    {beat, CONSUMER, 4},
    {set_error_behaviour, GUARDING | CONSUMER, 1},
    {reset_in_error, GUARDING | CONSUMER | EMCY, 1},
    {move_emcy, EMCY, 1},
    {inhibit_emcy, EMCY, 1},
    {look_at_errors, EMCY, 4},
    {produce_sync, SYNC, 5},
    {set_sync_counter, SYNC, 3},
    {move_sync, SYNC, 1},
    {restrict_service, SYNC | EMCY, 1},
    {store, STORE, 5},
    {ask_lss, LSS, 5},
    {cv_recipe_write_number, SDO | STORE | TPDO, 3},
    {cv_recipe_write_string, SDO | STORE, 3},
    {cv_recipe_block_transfer, SDO, 3},
    {cv_recipe_wrong_access, SDO, 2},
    {cv_recipe_wrong_length, SDO, 2},
    {cv_recipe_stray_segment, SDO, 1},
    {cv_recipe_segments_by_hand, SDO, 5},
    {cv_recipe_blocks_by_hand, SDO, 4},
    {cv_recipe_poll, SYNC | HEARTBEAT, 1},
    {cv_recipe_second_server, SDO, 1},
    {cv_recipe_set_up_tpdo, TPDO, 6},
    {cv_recipe_set_up_rpdo, RPDO, 4},
    {cv_recipe_move_pdo, TPDO | RPDO, 1},
    {cv_recipe_extend_pdo, TPDO | RPDO, 1},
    {cv_recipe_toggle_pdo, TPDO | RPDO, 1},
    {cv_recipe_retime_tpdo, TPDO, 4},
    {cv_recipe_wrong_pdo_parameter, TPDO | RPDO, 1},
    {cv_recipe_wrong_mapping, TPDO | RPDO, 1},
    {cv_recipe_send_rpdo, RPDO | EMCY, 7},
    {cv_recipe_send_wrong_rpdo, EMCY, 5},
    {cv_recipe_remote_frame, TPDO, 3},
    {cv_recipe_inputs, TPDO, 4},
    {cv_recipe_sync, TPDO | RPDO, 7},
};

_Static_assert(CV_COUNT(recipes) <= 64, "each has a bit in a uint64_t");

bool cv_recipe_is_basic(uint8_t recipe)
{
    return recipe < BASIC_RECIPES;
}

static uint16_t draw_pdo(cv_improviser *im, uint16_t first)
{
    const uint16_t index = (uint16_t)(first + CV_ONE_OF(im, 0, 0, 0, 1, 1, 2, 3, 4));
    if (cv_has(im->playing->t, CV_AT(index, CV_PDO_COB_ID))) {
        return index;
    }
    return cv_has(im->playing->t, CV_AT(first, CV_PDO_COB_ID)) ? first : 0;
}

cv_theme cv_draw_theme(cv_improviser *im)
{
    cv_theme theme = {.tpdo = draw_pdo(im, CV_INDEX_TPDO)};
    theme.rpdo = draw_pdo(im, CV_INDEX_RPDO);
    for (uint32_t count = 1 + cv_draw(im, 3); count > 0; count--) {
        theme.services |= CV_ONE_OF(im, SDO, SDO, TPDO, TPDO, TPDO, RPDO, RPDO, HEARTBEAT, GUARDING,
                                    CONSUMER, EMCY, EMCY, SYNC, STORE, STORE, LSS);
    }
    return theme;
}

static unsigned weight_of(const cv_improviser *im, size_t recipe)
{
    const bool is_used =
        (recipes[recipe].services & im->theme.services) != 0 && (im->avoided >> recipe & 1U) == 0;
    return is_used ? recipes[recipe].weight : 0;
}

static void play_recipe(cv_test *t, void *context)
{
    (void)t;
    cv_improviser *im = context;
    recipes[im->recipe].play(im);
}

void cv_improvise(cv_improviser *im)
{
    unsigned total = 0;
    for (size_t i = 0; i < CV_COUNT(recipes); i++) {
        total += weight_of(im, i);
    }
    unsigned drawn = cv_draw(im, cv_max(total, 1));
    for (im->recipe = 0; im->recipe + 1U < CV_COUNT(recipes) && drawn >= weight_of(im, im->recipe);
         im->recipe++) {
        drawn -= weight_of(im, im->recipe);
    }
    /* A move that the safety rules forbid was not made, and ends its recipe. */
    cv_episode *played = &im->playing->played;
    const size_t before = played->count;
    if (cv_try_or_skip(im->playing->t, play_recipe, im) != NULL && played->count > before) {
        played->count--;
    }
}
