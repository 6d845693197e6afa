/* Which entries the node has, against which the description lists. */
#include "suites/od/support/od.h"
#include "suites/support/io.h"

typedef struct {
    uint16_t first;
    uint16_t last;
} index_range;

/* CiA 401 asks for these objects only where the node has that kind of channel. */
static bool lacks_such_channels(cv_test *t, uint16_t index)
{
    static const struct {
        index_range objects;
        uint16_t channels;
    } kinds[] = {{{0x6001, 0x61FF}, CV_DIGITAL_INPUTS},
                 {{0x6201, 0x63FF}, CV_DIGITAL_OUTPUTS},
                 {{0x6420, 0x643F}, CV_ANALOG_INPUTS},
                 {{0x6440, 0x645F}, CV_ANALOG_OUTPUTS}};
    for (size_t i = 0; i < CV_COUNT(kinds) && cv_od_is_of_io_profile(t, index); i++) {
        if (index >= kinds[i].objects.first && index <= kinds[i].objects.last) {
            return cv_od_highest_sub(t, kinds[i].channels) <= 0;
        }
    }
    return false;
}

typedef struct {
    cv_fault_list wrong;
    cv_fault_list unplugged;
    cv_fault_list doubtful;
    cv_fault_list withheld;
    uint16_t ended; /* the object whose remaining entries are accounted for */
} reading;

/* The error history and the mappings need to hold only as many entries as are in use. */
static bool is_unused(cv_test *t, cv_address address)
{
    const uint16_t index = cv_index_of(address);
    return cv_sub_of(address) > 0 &&
           (index == CV_INDEX_ERROR_HISTORY ||
            (cv_is_mapping_index(index) && cv_sub_of(address) > cv_od_highest_sub(t, index)));
}

static void judge_absence(cv_test *t, reading *r, cv_reply reply)
{
    const uint16_t index = cv_index_of(reply.address);
    const uint8_t sub = cv_sub_of(reply.address);
    const bool varies = cv_od_follows_station(t, index);
    if (sub == 0) {
        const bool excused = varies || lacks_such_channels(t, index);
        cv_list_fault(t, excused ? &r->unplugged : &r->wrong, cv_say(t, "%04Xh is absent", index));
        r->ended = index;
    } else if (varies && sub > cv_od_highest_sub(t, index)) {
        cv_list_fault(t, &r->unplugged, cv_say(t, "%04Xh ends before sub-index %02Xh", index, sub));
        r->ended = index;
    } else {
        cv_list_fault_at(t, &r->wrong, reply.address, "is absent");
    }
}

/* A measurement may have no data yet. A default is a value that needs no resource to be there. */
static bool denies_default(const cv_entry *entry, cv_reply reply)
{
    const cv_value *value = &entry->default_value;
    return value->present && (cv_is_number(entry) || value->size > 0) &&
           (reply.abort_code == CV_ABORT_NO_RESOURCE ||
            (reply.abort_code == CV_ABORT_NO_DATA && entry->access == CV_ACCESS_CONST));
}

/* Where a refusal belongs that does not say that the entry is absent. */
static cv_fault_list *list_for(reading *r, const cv_entry *entry, cv_reply reply)
{
    if (denies_default(entry, reply)) {
        return &r->doubtful;
    }
    if (cv_says_locked(reply) || reply.abort_code == CV_ABORT_NO_DATA ||
        reply.abort_code == CV_ABORT_NO_RESOURCE || entry->type == CV_DOMAIN) {
        return &r->withheld;
    }
    return reply.status != CV_SDO_ABORTED || reply.abort_code == CV_ABORT_WRITE_ONLY ||
                   reply.abort_code == CV_ABORT_UNSUPPORTED_ACCESS ||
                   cv_index_of(entry->address) < CV_INDEX_VENDOR
               ? &r->wrong
               : &r->doubtful;
}

static void read_entry(cv_test *t, reading *r, const cv_entry *entry)
{
    const cv_address address = entry->address;
    const cv_reply reply =
        cv_od_has_value(t, entry) ? cv_od_read(t, address) : cv_od_probe(t, address);
    if (reply.status == CV_SDO_DONE || is_unused(t, address)) {
        return;
    }
    const char *outcome = cv_say(t, "gives %s", cv_reply_text(t, reply));
    if (cv_od_is_legacy(address)) {
        cv_list_fault_at(t, &r->withheld, address, outcome);
    } else if (cv_says_absent(reply)) {
        judge_absence(t, r, reply);
    } else if (cv_entry_readable(entry)) {
        cv_list_fault_at(t, list_for(r, entry, reply), address, outcome);
    }
}

static void described_entries_readable(cv_test *t)
{
    cv_need_description(t);
    const cv_entries entries = cv_select(t, cv_od_may_read, 0);
    if (entries.count == 0) {
        cv_skip(t, "the description has no entry that may be read");
    }
    reading r = {0};
    for (size_t i = 0; i < entries.count; i++) {
        if (cv_index_of(entries.items[i]->address) != r.ended) {
            read_entry(t, &r, entries.items[i]);
        }
    }
    cv_note_on(t, &r.withheld, "not to be read at present, which is legal");
    cv_warn_on(t, &r.doubtful, "described entries cannot be read");
    cv_warn_on(t, &r.unplugged,
               "the node has fewer channels than described, which is right only if the "
               "description is that of a larger station");
    cv_fail_on(t, &r.wrong, "described entries are absent or unreadable" CV_OD_OR_DESCRIPTION);
}

static bool is_described(const cv_test *t, unsigned index)
{
    return index <= UINT16_MAX &&
           cv_dictionary_object(cv_dictionary_of(t), (uint16_t)index) != NULL;
}

/* The standard objects, the start of each range and area, and the neighbours of described ones. */
static bool is_sampled(const cv_test *t, unsigned index)
{
    static const index_range standard[] = {
        {0x1000, 0x102A}, {0x1200, 0x1203},           {0x1280, 0x1283}, {0x1400, 0x1403},
        {0x1600, 0x1603}, {0x1800, 0x1803},           {0x1A00, 0x1A03}, {0x1F20, 0x1F27},
        {0x1F50, 0x1F57}, {0x1F80, 0x1F91},           {0x1FA0, 0x1FA0}, {0x1FD0, 0x1FD0},
        {0x2000, 0x2001}, {CV_DIGITAL_INPUTS, 0x6001}};
    for (size_t i = 0; i < CV_COUNT(standard); i++) {
        if (index >= standard[i].first && index <= standard[i].last) {
            return true;
        }
    }
    return is_described(t, index - 1) || is_described(t, index + 1);
}

static void look_for(cv_test *t, cv_fault_list *found, cv_address address)
{
    if (!cv_has(t, address) && !cv_od_is_legacy(address) && cv_od_may_touch(address) &&
        cv_od_node_has(t, address)) {
        cv_list_fault(t, found, cv_name_of(t, address));
    }
}

/* A mapping's sub-index 0 does not tell its room, so the search goes one past the description. */
static void look_within(cv_test *t, cv_fault_list *found, uint16_t index)
{
    const int highest = cv_od_highest_sub(t, index);
    for (int sub = 1; highest >= 0 && sub < CV_SUB_STRUCTURE; sub++) {
        if (cv_is_exhaustive(t) || sub <= highest || cv_has(t, CV_AT(index, sub - 1))) {
            look_for(t, found, CV_AT(index, sub));
        }
    }
}

static void no_undescribed_entries(cv_test *t)
{
    cv_need_description(t);
    cv_fault_list objects = {0};
    for (unsigned index = CV_INDEX_COMMUNICATION; index <= UINT16_MAX; index++) {
        if ((cv_is_exhaustive(t) || is_sampled(t, index)) && !is_described(t, index)) {
            look_for(t, &objects, CV_AT(index, 0));
        }
    }
    cv_fault_list subs = {0};
    const cv_entries structures = cv_od_structures(t);
    for (size_t i = 0; i < structures.count; i++) {
        const uint16_t index = cv_index_of(structures.items[i]->address);
        if (index != CV_INDEX_ERROR_HISTORY) { /* its length depends on what has happened */
            look_within(t, &subs, index);
        }
    }
    if (!cv_is_exhaustive(t)) {
        cv_note(t, "the indices are a sample; --exhaustive tries them all");
    }
    cv_warn_on(t, &objects, "the description lacks objects that the node has");
    cv_warn_on(t, &subs, "the description lacks sub-indices that the node has");
}

static bool gives(cv_test *t, cv_address address)
{
    return cv_od_node_shows(t, address) && cv_od_read(t, address).status == CV_SDO_DONE;
}

static void mandatory_objects(cv_test *t)
{
    static const cv_address mandatory[] = {CV_DEVICE_TYPE, CV_ERROR_REGISTER,
                                           CV_AT(CV_INDEX_IDENTITY, 0), CV_VENDOR_ID};
    cv_fault_list missing = {0};
    for (size_t i = 0; i < CV_COUNT(mandatory); i++) {
        const cv_reply reply = cv_od_read(t, mandatory[i]);
        if (reply.status != CV_SDO_DONE) {
            cv_list_fault_at(t, &missing, mandatory[i],
                             cv_say(t, "gives %s", cv_reply_text(t, reply)));
        }
    }
    if (!gives(t, CV_HEARTBEAT_TIME) &&
        !(gives(t, CV_GUARD_TIME) && gives(t, CV_LIFE_TIME_FACTOR))) {
        cv_list_fault(t, &missing, "1017h for the heartbeat, or else 100Ch and 100Dh for guarding");
    }
    cv_fail_on(t, &missing, "the node lacks what every node must have");
}

static const cv_check checks[] = {
    {"od.mandatory-objects", mandatory_objects,
     "The node has 1000h, 1001h, 1018h and the objects of heartbeat or guarding",
     "CiA 301 4.2, 7.5.2.1, 7.5.2.2, 7.5.2.20 and 7.5.2.21", "Heartbeat versus guarding 01"},
    {"od.described-entries-readable", described_entries_readable,
     "Every described entry exists, and can be read unless it is write-only", CV_OD_DESCRIPTION,
     "OD 01,OD 07"},
    {"od.no-undescribed-entries", no_undescribed_entries,
     "The node has no entry that its description lacks", CV_OD_DESCRIPTION, NULL},
};

CV_CHECKS(od_presence, checks);
