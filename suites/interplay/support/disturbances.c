#include "suites/interplay/support/disturbances.h"

#include "suites/support/lost_master.h"
#include "suites/support/provoke.h"

enum {
    FIXED_DISTURBANCES = 16,
    LONG_TIME_MS = 10000
};

static bool is_pdo_parameter(cv_address address, cv_pdo_parameter parameter)
{
    const uint16_t index = cv_index_of(address);
    return cv_is_pdo_index(index) && !cv_is_mapping_index(index) && cv_sub_of(address) == parameter;
}

/* One that starts or ends another service without harm; else the value itself. */
static uint64_t passing_value(cv_test *t, cv_address address, uint64_t value)
{
    if (address == CV_EMCY_COB_ID || is_pdo_parameter(address, CV_PDO_COB_ID)) {
        return value | CV_COB_ID_INVALID;
    }
    if (cv_index_of(address) == CV_INDEX_HEARTBEAT_CONSUMER) {
        return cv_consumer_entry(cv_absent_node(t, CV_SECOND_WATCHED_NODE), LONG_TIME_MS);
    }
    if (address == CV_COMMUNICATION_ERROR_BEHAVIOUR) {
        return CV_BEHAVIOUR_NO_CHANGE;
    }
    if (address == CV_CYCLE_PERIOD || address == CV_SYNC_WINDOW) {
        return LONG_TIME_MS * CV_MS / CV_US;
    }
    if (address == CV_LIFE_TIME_FACTOR) {
        return value + 3;
    }
    return cv_is_time_entry(address) ? LONG_TIME_MS / 2 : value;
}

/* A node may refuse any of these in Operational, and the refusal must not disturb it either. */
static void write_entry(cv_test *t, const cv_disturbance *disturbance, const cv_scene *scene)
{
    (void)scene;
    const cv_address address = disturbance->address;
    const uint64_t value = address == CV_ERROR_COUNT ? 0 : cv_get_or(t, address, 0);
    const uint64_t passing = disturbance->keeps_value ? value : passing_value(t, address, value);
    if (passing != value && cv_within_limits(cv_entry_at(t, address), passing)) {
        cv_try_write(t, address, passing);
    }
    cv_try_write(t, address, value);
}

static void send_frames(cv_test *t, const cv_disturbance *disturbance, const cv_scene *scene)
{
    (void)scene;
    for (size_t i = 0; i < CV_COUNT(disturbance->frames); i++) {
        if (disturbance->frames[i].id != 0 || disturbance->frames[i].length != 0) {
            cv_send(t, disturbance->frames[i]);
        }
    }
}

static void tour_states(cv_test *t, const cv_disturbance *disturbance, const cv_scene *scene)
{
    (void)scene;
    if ((disturbance->involves & CV_WITH_STOPPED) != 0) {
        cv_enter(t, CV_STOPPED);
    }
    if ((disturbance->involves & CV_WITH_PRE_OPERATIONAL) != 0) {
        cv_enter(t, CV_PRE_OPERATIONAL);
    }
    cv_enter(t, CV_OPERATIONAL);
}

/* The pauses vary, so that the requests meet every phase of the node's own cycle. */
static void poll_by_sdo(cv_test *t, const cv_disturbance *disturbance, const cv_scene *scene)
{
    (void)disturbance;
    const cv_seen start = cv_now(t);
    for (unsigned reads = 0; cv_between(start, cv_now(t)).ns < scene->polling_ns; reads++) {
        cv_get(t, CV_DEVICE_TYPE);
        cv_wait(t, reads % 7 * 300 * CV_US);
    }
}

static void read_absent_entry(cv_test *t, const cv_disturbance *disturbance, const cv_scene *scene)
{
    (void)disturbance;
    (void)scene;
    cv_try_read(t, CV_AT(CV_INDEX_IDENTITY, 0xFE));
}

static void send_rpdo(cv_test *t, const cv_disturbance *disturbance, const cv_scene *scene)
{
    (void)disturbance;
    cv_send(t, scene->rpdo);
}

/* Whether the node reports it, and stays Operational, is for the emcy suite to judge. */
static void send_short_rpdo(cv_test *t, const cv_disturbance *disturbance, const cv_scene *scene)
{
    (void)disturbance;
    cv_frame cut = scene->rpdo;
    cut.length--;
    const cv_seen emcy = cv_next_bus_emcy(t, cv_send(t, cut), cv_reporting_ns(t));
    cv_settle(t);
    cv_enter(t, CV_OPERATIONAL);
    cv_send(t, scene->rpdo);
    if (emcy.found) {
        cv_next_error_reset(t, emcy, cv_reporting_ns(t));
    }
    cv_enter(t, CV_OPERATIONAL);
}

static void set_up_rpdo(cv_test *t, void *frame)
{
    const cv_pdo rpdo = cv_need_pdo(t, CV_RPDO, (cv_pdo_setup){.type = CV_ANY_EVENT_TYPE});
    *(cv_frame *)frame = cv_rpdo_frame(t, &rpdo);
}

void cv_prepare_rpdo(cv_test *t, cv_scene *scene)
{
    const char *obstacle = cv_try_or_skip(t, set_up_rpdo, &scene->rpdo);
    scene->has_rpdo = obstacle == NULL;
    if (obstacle != NULL && cv_pdos_of(t, CV_RPDO).count > 0) {
        cv_leave_out(t, "RPDOs, because %s", obstacle);
    }
}

/* An entry of each object, and those of the first PDOs that act at once. No commands. */
static bool is_written(const cv_test *t, const cv_entry *entry)
{
    const cv_address address = entry->address;
    const uint16_t index = cv_index_of(address);
    if (index >= CV_INDEX_PDO_END || cv_is_storage(address) || !cv_is_number(entry) ||
        !cv_entry_readable(entry) || entry->flags != 0 || !cv_can_write(t, address) ||
        (index > CV_INDEX_VERIFY_CONFIGURATION && index < CV_INDEX_EMCY_CONSUMER)) {
        return false;
    }
    if (!cv_is_pdo_index(index)) {
        const bool is_channel = index >= CV_INDEX_SDO_SERVER;
        return index != CV_INDEX_SDO_SERVER && address != CV_OLD_GUARDING_COB_ID &&
               cv_sub_of(address) <= (index == CV_INDEX_HEARTBEAT_CONSUMER ? 2 : 1) &&
               (!is_channel || index % 0x80 <= 1 || cv_is_exhaustive(t));
    }
    const unsigned pdos = index >= CV_INDEX_TPDO ? 2 : 1;
    return (index % CV_PDO_LIMIT < pdos || cv_is_exhaustive(t)) &&
           ((cv_is_mapping_index(index) && cv_sub_of(address) == 0) ||
            is_pdo_parameter(address, CV_PDO_COB_ID) || is_pdo_parameter(address, CV_PDO_TYPE) ||
            is_pdo_parameter(address, CV_PDO_EVENT_TIMER));
}

static void add(cv_disturbances *list, cv_disturbance disturbance)
{
    list->items[list->count++] = disturbance;
}

static void add_frames(cv_disturbances *list, const char *name, cv_frame first, cv_frame second)
{
    add(list, (cv_disturbance){name, .apply = send_frames, .frames = {first, second}});
}

static void add_other_node(cv_test *t, cv_disturbances *list)
{
    const uint8_t other = cv_absent_node(t, CV_UNWATCHED_NODE);
    const uint32_t emcy_id = CV_ID_EMCY + (uint32_t)other;
    if (!cv_cob_id_is_valid(cv_get_or(t, CV_AT(CV_INDEX_EMCY_CONSUMER, other), UINT32_MAX))) {
        add_frames(list, "another node's EMCY",
                   (cv_frame){.id = emcy_id, .length = 8, .data = {0x30, 0x81, 0x11}},
                   (cv_frame){.id = emcy_id, .length = 8});
    }
    add_frames(list, "another node's SDO",
               cv_sdo_frame(CV_ID_SDO_REQUEST + (uint32_t)other, CV_SDO_UPLOAD, CV_DEVICE_NAME, 0),
               cv_sdo_frame(CV_ID_SDO_ANSWER + (uint32_t)other, CV_SDO_ABORT, CV_DEVICE_NAME,
                            CV_ABORT_NO_OBJECT));
    const cv_frame heartbeat = cv_heartbeat_of(other);
    add_frames(list, "another node's boot-up and heartbeat",
               (cv_frame){.id = heartbeat.id, .length = 1}, heartbeat);
    add_frames(list, "another node's guarding",
               (cv_frame){.id = heartbeat.id, .flags = CV_FRAME_REMOTE, .length = 1}, heartbeat);
    add_frames(list, "NMT commands for another node",
               (cv_frame){.id = CV_ID_NMT, .length = 2, .data = {CV_NMT_STOP, other}},
               (cv_frame){.id = CV_ID_NMT, .length = 2, .data = {CV_NMT_RESET_NODE, other}});
}

/* Only a SYNC that starts no watchdog, and that no other node acts on. */
static void add_sync(cv_test *t, void *list)
{
    cv_need_empty_bus(t);
    const uint64_t cob_id = cv_get_or(t, CV_SYNC_COB_ID, CV_ID_SYNC);
    if ((cob_id & (CV_COB_ID_PRODUCER | CV_COB_ID_EXTENDED)) == 0 &&
        cv_get_or(t, CV_CYCLE_PERIOD, 0) == 0 && cv_get_or(t, CV_SYNC_OVERFLOW, 0) == 0) {
        add(list, (cv_disturbance){"a SYNC", CV_WITH_SYNC, send_frames,
                                   .frames = {{.id = cob_id & CV_ID_MASK}}});
    }
}

cv_disturbances cv_list_disturbances(cv_test *t, const cv_scene *scene)
{
    static const cv_disturbance always[] = {
        {"SDO polling", CV_WITH_SDO | CV_WITH_POLLING, .apply = poll_by_sdo},
        {"an SDO request that is refused", CV_WITH_SDO, .apply = read_absent_entry},
        {"NMT start in Operational", CV_WITH_START, .apply = tour_states},
        {"Pre-operational and a new start", CV_WITH_PRE_OPERATIONAL | CV_WITH_START,
         .apply = tour_states},
        {"Stopped and a new start", CV_WITH_STOPPED | CV_WITH_START, .apply = tour_states},
        {"Stopped, Pre-operational and a new start",
         CV_WITH_STOPPED | CV_WITH_PRE_OPERATIONAL | CV_WITH_START, .apply = tour_states},
    };
    const cv_entries entries = cv_select(t, is_written, 0);
    cv_disturbances list = {cv_temporary(t, entries.count + FIXED_DISTURBANCES, sizeof always[0]),
                            0};
    for (size_t i = 0; i < CV_COUNT(always); i++) {
        add(&list, always[i]);
    }
    for (size_t i = 0; i < entries.count; i++) {
        const cv_address address = entries.items[i]->address;
        add(&list, (cv_disturbance){cv_say(t, "a write to %s", cv_name_of(t, address)), CV_WITH_SDO,
                                    write_entry, .address = address});
    }
    add_other_node(t, &list);
    cv_try_or_skip(t, add_sync, &list);
    if (scene->has_rpdo) {
        add(&list, (cv_disturbance){"an RPDO", .apply = send_rpdo});
        add(&list, (cv_disturbance){"a short RPDO and the end of that error",
                                    CV_WITH_ERROR | CV_WITH_START, .apply = send_short_rpdo});
    }
    return list;
}
