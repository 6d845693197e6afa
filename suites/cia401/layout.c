/* What the node says that it is, and where it puts its process data. */
#include "suites/cia401/support/signals.h"

#define OWN_MAPPING UINT32_C(0x00800000) /* in 1000h: the profile's default mapping is not used */

typedef struct {
    const char *name;
    uint32_t flag;          /* in 1000h */
    uint16_t objects[6];    /* the same signals in each width, the mandatory one first */
    uint16_t parameters[6]; /* with an entry for each of the first object's */
} signal_kind;

static const signal_kind kinds[] = {
    {"digital inputs",
     0x10000,
     {CV_DIGITAL_INPUTS, 0x6020, 0x6100, 0x6120},
     {CV_INPUT_POLARITY, CV_INPUT_FILTER, CV_MASK_ANY_CHANGE, CV_MASK_RISING, CV_MASK_FALLING}},
    {"digital outputs",
     0x20000,
     {CV_DIGITAL_OUTPUTS, 0x6220, 0x6300, 0x6320},
     {CV_OUTPUT_POLARITY, CV_DIGITAL_ERROR_MODE, CV_DIGITAL_ERROR_VALUE, CV_OUTPUT_FILTER}},
    {"analog inputs",
     0x40000,
     {CV_ANALOG_INPUTS, 0x6400, 0x6402, 0x6403, 0x6404},
     {CV_ANALOG_TRIGGERS, CV_UPPER_LIMIT, CV_LOWER_LIMIT, CV_DELTA}},
    {"analog outputs",
     0x80000,
     {CV_ANALOG_OUTPUTS, 0x6410, 0x6412, 0x6413, 0x6414},
     {CV_ANALOG_ERROR_MODE, CV_ANALOG_ERROR_VALUE}},
};

/* 0 if none of them has a channel. */
static uint16_t object_with_channels(cv_test *t, const signal_kind *kind)
{
    const uint16_t *index = kind->objects;
    while (*index != 0 && cv_channel_count(t, *index) == 0) {
        index++;
    }
    return *index;
}

/* A node with several profiles has FFFFh in the high half of 1000h, and the true type in 67FFh. */
static uint64_t own_device_type(cv_test *t)
{
    const uint64_t device_type = cv_get(t, CV_DEVICE_TYPE);
    return device_type >> 16 == UINT16_MAX ? cv_read(t, CV_AT(0x67FF, 0)) : device_type;
}

static void device_type_matches_io(cv_test *t)
{
    cv_need_cia401(t);
    const uint64_t device_type = own_device_type(t);
    for (const signal_kind *kind = kinds; kind < kinds + CV_COUNT(kinds); kind++) {
        const uint16_t found = object_with_channels(t, kind);
        if (found != 0 && (device_type & kind->flag) == 0) {
            cv_fail(t, "the node has %s in %04Xh, but 1000h lacks their bit %05Xh", kind->name,
                    found, kind->flag);
        }
        if (found == 0 && (device_type & kind->flag) != 0) {
            cv_fail(t, "1000h announces %s, but the node has none in %04Xh or in another width",
                    kind->name, kind->objects[0]);
        }
    }
}

static void parameters_cover_channels(cv_test *t)
{
    cv_need_cia401(t);
    unsigned compared = 0;
    for (const signal_kind *kind = kinds; kind < kinds + CV_COUNT(kinds); kind++) {
        const unsigned channels = cv_channel_count(t, kind->objects[0]);
        for (const uint16_t *index = kind->parameters; *index != 0 && channels > 0; index++) {
            const unsigned count = cv_channel_count(t, *index);
            compared += count > 0;
            if (count > 0 && count != channels) {
                cv_warn(t, "%04Xh has %u entries for the %u of %04Xh", *index, count, channels,
                        kind->objects[0]);
            }
        }
    }
    const cv_address error_value = CV_AT(CV_ANALOG_ERROR_VALUE, 1);
    if (cv_size_of(t, error_value) == 4 && !cv_takes_left_aligned(t, error_value)) {
        cv_warn(t, "the description's limits confine values to the low half of 6444h, where the "
                   "profile has them in the high one");
    }
    if (compared == 0) {
        cv_skip(t, "the node has no polarities, masks, limits or error values");
    }
}

/* The first entry that differs from what the profile puts into this PDO, in words; or NULL. */
static const char *deviation(cv_test *t, const cv_pdo *pdo, uint16_t index, unsigned first,
                             unsigned count)
{
    const uint32_t bits = pdo->number == 1 ? 8 : 16;
    for (unsigned i = 0; i < count && i < pdo->mapped; i++) {
        const uint32_t expected = cv_mapping_entry(CV_AT(index, first + i), bits);
        if (pdo->mapping[i] != expected) {
            return cv_say(t, "entry %u is %08Xh, where the profile has %08Xh", i + 1,
                          pdo->mapping[i], expected);
        }
    }
    if (pdo->mapped != count) {
        return cv_say(t, "%zu entries are mapped, where the profile has %u", pdo->mapped, count);
    }
    return cv_pdo_is_valid(pdo) ? NULL : "it is invalid, where the profile has it valid";
}

/* The same for its type, and for the times of a TPDO. */
static const char *other_parameter(cv_test *t, const cv_pdo *pdo)
{
    if (cv_get(t, cv_pdo_at(pdo, CV_PDO_TYPE)) != CV_TYPE_PROFILE_EVENT) {
        return "its type is not the profile's 255";
    }
    const bool is_timed =
        pdo->direction == CV_TPDO && (cv_get_or(t, cv_pdo_at(pdo, CV_PDO_INHIBIT_TIME), 0) != 0 ||
                                      cv_get_or(t, cv_pdo_at(pdo, CV_PDO_EVENT_TIMER), 0) != 0);
    return is_timed ? "it has an inhibit time or an event timer, where the profile has 0" : NULL;
}

/* PDO 1 carries eight digital bytes, and PDOs 2 to 4 four analog values each. */
static bool judge_mapping(cv_test *t, cv_pdo *pdo)
{
    const bool sends = pdo->direction == CV_TPDO;
    const bool digital = pdo->number == 1;
    const uint16_t digital_index = sends ? CV_DIGITAL_INPUTS : CV_DIGITAL_OUTPUTS;
    const uint16_t analog_index = sends ? CV_ANALOG_INPUTS : CV_ANALOG_OUTPUTS;
    const uint16_t index = digital ? digital_index : analog_index;
    const unsigned before = digital ? 0 : 4 * (pdo->number - 2);
    const unsigned channels = cv_channel_count(t, index);
    if (channels <= before) {
        return false;
    }
    cv_pdo_load(t, pdo);
    const char *text =
        deviation(t, pdo, index, before + 1, (unsigned)cv_min(channels - before, digital ? 8 : 4));
    text = text != NULL ? text : other_parameter(t, pdo);
    if (text != NULL && pdo->number <= 2) {
        cv_warn(t, "%s: %s, unless a stored configuration is in force", pdo->name, text);
    } else if (text != NULL) {
        cv_note(t, "%s is the vendor's own, as version 1 of the profile allows", pdo->name);
    }
    return true;
}

static void default_mapping(cv_test *t)
{
    static const cv_direction directions[] = {CV_RPDO, CV_TPDO};
    cv_need_cia401(t);
    if ((own_device_type(t) & OWN_MAPPING) != 0) {
        cv_skip(t, "bit 23 of 1000h announces a mapping of the vendor's own");
    }
    unsigned judged = 0;
    for (size_t i = 0; i < CV_COUNT(directions); i++) {
        const cv_pdos pdos = cv_pdos_of(t, directions[i]);
        for (size_t j = 0; j < pdos.count && pdos.items[j].number <= 4; j++) {
            judged += judge_mapping(t, &pdos.items[j]);
        }
    }
    if (judged == 0) {
        cv_skip(t, "the node has no channel that belongs into one of its first four PDOs");
    }
}

static const cv_check checks[] = {
    {"cia401.device-type-matches-io", device_type_matches_io,
     "1000h announces exactly the kinds of inputs and outputs that the node has",
     "CiA 401 2.1, 6.2.1, object 1000h", NULL},
    {"cia401.parameters-cover-channels", parameters_cover_channels,
     "Each array of parameters has one entry for each channel, with room for its values",
     "CiA 401 2.1, 8, objects 6000h to 6444h", NULL},
    {"cia401.default-mapping", default_mapping,
     "PDO 1 carries the first digital channels, and PDO 2 the first analog ones",
     "CiA 401 2.1, 6.2.4 to 6.2.11, default PDO mapping", NULL},
};

CV_CHECKS(cia401_layout, checks);
