#include "harness/engine/contact/discovery.h"

#include <stdlib.h>
#include <strings.h>

#include "harness/base/memory.h"
#include "harness/canopen/cia402.h"
#include "harness/canopen/pdo.h"
#include "harness/device/builder.h"
#include "harness/engine/safety/safety.h"
#include "harness/engine/state.h"

enum {
    U8 = CV_UNSIGNED8,
    U16 = CV_UNSIGNED16,
    U32 = CV_UNSIGNED32,
    I8 = CV_INTEGER8,
    I16 = CV_INTEGER16,
    I32 = CV_INTEGER32,
    TEXT = CV_VISIBLE_STRING,
    RECORD_FIELDS = 6,
    ABSENT_IN_A_ROW = 4 /* ends the search through a series, such as the PDOs */
};

typedef enum {
    READ_ONLY,
    IF_IT_TAKES_ITS_VALUE,
    COMMAND /* writable, and not to be tried */
} writing;

typedef struct {
    uint16_t index;
    uint16_t series; /* how many such objects may follow each other */
    const char *name;
    cv_object_kind kind;
    writing writes;
    uint8_t types[RECORD_FIELDS]; /* of a variable, of an array's elements, or of each field */
} standard_object;

static const standard_object standard[] = {
    {0x1000, 1, "Device type", CV_OBJECT_VAR, READ_ONLY, {U32}},
    {0x1001, 1, "Error register", CV_OBJECT_VAR, READ_ONLY, {U8}},
    {0x1003, 1, "Pre-defined error field", CV_OBJECT_ARRAY, READ_ONLY, {U32}},
    {0x1005, 1, "COB-ID SYNC", CV_OBJECT_VAR, IF_IT_TAKES_ITS_VALUE, {U32}},
    {0x1006, 1, "Communication cycle period", CV_OBJECT_VAR, IF_IT_TAKES_ITS_VALUE, {U32}},
    {0x1007, 1, "Synchronous window length", CV_OBJECT_VAR, IF_IT_TAKES_ITS_VALUE, {U32}},
    {0x1008, 3, "Manufacturer text", CV_OBJECT_VAR, READ_ONLY, {TEXT}},
    {0x100C, 1, "Guard time", CV_OBJECT_VAR, IF_IT_TAKES_ITS_VALUE, {U16}},
    {0x100D, 1, "Life time factor", CV_OBJECT_VAR, IF_IT_TAKES_ITS_VALUE, {U8}},
    {0x1010, 1, "Store parameters", CV_OBJECT_ARRAY, COMMAND, {U32}},
    {0x1011, 1, "Restore default parameters", CV_OBJECT_ARRAY, COMMAND, {U32}},
    {0x1012, 1, "COB-ID TIME", CV_OBJECT_VAR, IF_IT_TAKES_ITS_VALUE, {U32}},
    {0x1014, 1, "COB-ID EMCY", CV_OBJECT_VAR, IF_IT_TAKES_ITS_VALUE, {U32}},
    {0x1015, 1, "Inhibit time EMCY", CV_OBJECT_VAR, IF_IT_TAKES_ITS_VALUE, {U16}},
    {0x1016, 1, "Consumer heartbeat time", CV_OBJECT_ARRAY, IF_IT_TAKES_ITS_VALUE, {U32}},
    {0x1017, 1, "Producer heartbeat time", CV_OBJECT_VAR, IF_IT_TAKES_ITS_VALUE, {U16}},
    {0x1018, 1, "Identity", CV_OBJECT_RECORD, READ_ONLY, {U32, U32, U32, U32}},
    {0x1019, 1, "Synchronous counter overflow value", CV_OBJECT_VAR, IF_IT_TAKES_ITS_VALUE, {U8}},
    {0x1020, 1, "Verify configuration", CV_OBJECT_ARRAY, COMMAND, {U32}},
    {0x1029, 1, "Error behaviour", CV_OBJECT_ARRAY, IF_IT_TAKES_ITS_VALUE, {U8}},
    {0x1200, 1, "SDO server parameter", CV_OBJECT_RECORD, READ_ONLY, {U32, U32}},
    {0x1201, 127, "SDO server parameter", CV_OBJECT_RECORD, IF_IT_TAKES_ITS_VALUE, {U32, U32, U8}},
    {0x1400,
     512,
     "RPDO parameter",
     CV_OBJECT_RECORD,
     IF_IT_TAKES_ITS_VALUE,
     {U32, U8, U16, 0, U16}},
    {0x1800,
     512,
     "TPDO parameter",
     CV_OBJECT_RECORD,
     IF_IT_TAKES_ITS_VALUE,
     {U32, U8, U16, 0, U16, U8}},
    {0x1F80, 1, "NMT startup", CV_OBJECT_VAR, IF_IT_TAKES_ITS_VALUE, {U32}},
};

cv_address cv_standard_variable(cv_guess *name)
{
    for (size_t i = 0; i < CV_COUNT(standard); i++) {
        if (standard[i].kind == CV_OBJECT_VAR && standard[i].series == 1) {
            cv_guess_offer(name, standard[i].name);
            if (strcasecmp(name->typed, standard[i].name) == 0) {
                return CV_AT(standard[i].index, 0);
            }
        }
    }
    return 0;
}

/* What the cia402 suite works with. A write may move the axis, so the access is the profile's. */
static const struct {
    uint16_t index;
    uint8_t elements; /* at most; 0 for a variable */
    uint8_t type;
    bool writable;
} drive_objects[] = {
    {0x6007, 0, I16, true},  {0x603F, 0, U16, false}, {0x6040, 0, U16, true},
    {0x6041, 0, U16, false}, {0x6042, 0, I16, true},  {0x6044, 0, I16, false},
    {0x6046, 2, U32, false}, {0x6051, 0, U32, false}, {0x605A, 0, I16, true},
    {0x605D, 0, I16, true},  {0x6060, 0, I8, true},   {0x6061, 0, I8, false},
    {0x6062, 0, I32, false}, {0x6063, 0, I32, false}, {0x6064, 0, I32, false},
    {0x6065, 0, U32, true},  {0x6066, 0, U16, true},  {0x6067, 0, U32, false},
    {0x606C, 0, I32, false}, {0x606F, 0, U16, true},  {0x6071, 0, I16, true},
    {0x6072, 0, U16, true},  {0x6074, 0, I16, false}, {0x6077, 0, I16, false},
    {0x607A, 0, I32, true},  {0x607B, 2, I32, false}, {0x607C, 0, I32, true},
    {0x607D, 2, I32, true},  {0x607E, 0, U8, false},  {0x607F, 0, U32, false},
    {0x6081, 0, U32, true},  {0x6083, 0, U32, true},  {0x6084, 0, U32, true},
    {0x6085, 0, U32, true},  {0x6087, 0, U32, true},  {0x608F, 2, U32, false},
    {0x6092, 2, U32, false}, {0x6098, 0, I8, true},   {0x6099, 2, U32, false},
    {0x60B0, 0, I32, true},  {0x60B1, 0, I32, true},  {0x60B2, 0, I16, true},
    {0x60C1, 1, I32, true},  {0x60C2, 2, U8, true},   {0x60E3, 64, I8, false},
    {0x60F4, 0, I32, false}, {0x60FF, 0, I32, true},  {0x6502, 0, U32, false},
    {0x67FF, 0, U32, false},
};

typedef struct {
    cv_builder builder;
    uint32_t *mapped; /* the PDOs' mapping entries; bit 7 of the length marks an RPDO's */
    size_t mapped_count;
    size_t mapped_capacity;
    unsigned axes; /* a bit for each logical device that is a drive */
} search;

enum {
    OF_RPDO = 0x80
};

static bool takes(cv_test *t, cv_address address, uint64_t value, size_t size)
{
    uint8_t bytes[8];
    cv_put_le(bytes, sizeof bytes, value);
    if (cv_write_ban(t, address) != NULL) {
        return false;
    }
    const cv_reply reply = cv_bare_download(t, address, bytes, size, 0);
    return reply.status == CV_SDO_DONE ||
           (reply.status == CV_SDO_ABORTED && reply.abort_code >> 16 == CV_ABORT_VALUE >> 16);
}

static void add_entry(search *found, cv_address address, const char *name, uint16_t type,
                      cv_access access)
{
    const bool is_data = cv_index_of(address) >= CV_INDEX_VENDOR;
    const cv_entry entry = {
        .address = address,
        .name = cv_copy_string(name),
        .type = type,
        .access = access,
        .mappable = is_data,
        .implied = is_data || address == CV_ERROR_REGISTER,
    };
    cv_builder_add_entry(&found->builder, &entry);
}

static cv_reply probe(cv_test *t, search *found, const standard_object *object, cv_address address,
                      uint16_t type)
{
    const cv_reply reply = cv_try_read(t, address);
    if (reply.status == CV_SDO_DONE) {
        const bool writable =
            object->writes == COMMAND || (object->writes == IF_IT_TAKES_ITS_VALUE &&
                                          takes(t, address, reply.value, cv_type_of(type)->size));
        add_entry(found, address, object->name, type, writable ? CV_ACCESS_RW : CV_ACCESS_RO);
    }
    return reply;
}

static void probe_fields(cv_test *t, search *found, const standard_object *object, uint16_t index,
                         uint8_t count)
{
    const bool is_history = index == CV_INDEX_ERROR_HISTORY;
    add_entry(found, CV_AT(index, 0), object->name, U8, is_history ? CV_ACCESS_RW : CV_ACCESS_RO);
    for (unsigned sub = 1; is_history && sub <= 2; sub++) {
        add_entry(found, CV_AT(index, sub), object->name, U32, CV_ACCESS_RO);
    }
    for (unsigned sub = 1; !is_history && sub <= count; sub++) {
        const size_t field = object->kind == CV_OBJECT_ARRAY ? 0 : sub - 1;
        if (field < RECORD_FIELDS && object->types[field] != 0) {
            probe(t, found, object, CV_AT(index, sub), object->types[field]);
        }
    }
}

/* The count tells whether the mapping can change: the entries are locked until it is 0. */
static void probe_mapping(cv_test *t, search *found, uint16_t index)
{
    const cv_reply count = cv_try_read(t, CV_AT(index, 0));
    if (count.status != CV_SDO_DONE) {
        return;
    }
    const cv_access access = takes(t, count.address, count.value, 1) ? CV_ACCESS_RW : CV_ACCESS_RO;
    cv_builder_add_object(&found->builder, index, CV_OBJECT_RECORD, "PDO mapping", 0);
    add_entry(found, count.address, "PDO mapping", U8, access);
    for (unsigned sub = 1; sub <= CV_MAPPING_LIMIT; sub++) {
        const cv_reply entry = cv_try_read(t, CV_AT(index, sub));
        if (entry.status != CV_SDO_DONE) {
            break;
        }
        add_entry(found, entry.address, "PDO mapping", U32, access);
        if (sub <= (uint8_t)count.value) {
            found->mapped =
                cv_grow(found->mapped, &found->mapped_capacity, found->mapped_count + 1, 4);
            found->mapped[found->mapped_count++] =
                (uint32_t)entry.value | (index < CV_INDEX_TPDO ? OF_RPDO : 0);
        }
    }
}

/* A valid PDO locks its parameters, which would then pass for read-only. */
static void probe_pdo(cv_test *t, search *found, const standard_object *object, uint16_t index,
                      uint8_t count)
{
    const cv_reply cob_id = cv_try_read(t, CV_AT(index, CV_PDO_COB_ID));
    const bool disabled = cob_id.status == CV_SDO_DONE &&
                          takes(t, cob_id.address, cob_id.value | CV_COB_ID_INVALID, 4);
    probe_fields(t, found, object, index, count);
    probe_mapping(t, found, (uint16_t)(index + CV_PDO_LIMIT));
    if (disabled) {
        takes(t, cob_id.address, cob_id.value, 4);
    }
}

static bool probe_object(cv_test *t, search *found, const standard_object *object, uint16_t index)
{
    const cv_reply first = object->kind == CV_OBJECT_VAR
                               ? probe(t, found, object, CV_AT(index, 0), object->types[0])
                               : cv_try_read(t, CV_AT(index, 0));
    if (first.status != CV_SDO_DONE) {
        return false;
    }
    cv_builder_add_object(&found->builder, index, object->kind, object->name, 0);
    if (object->series == CV_PDO_LIMIT) {
        probe_pdo(t, found, object, index, (uint8_t)first.value);
    } else if (object->kind != CV_OBJECT_VAR) {
        probe_fields(t, found, object, index, (uint8_t)first.value);
    }
    return true;
}

/* Whether no earlier mapping entry has an address in that range. */
static bool is_first_in(const search *found, size_t at, cv_address first, cv_address last)
{
    for (size_t i = 0; i < at; i++) {
        const cv_address earlier = cv_mapped_address(found->mapped[i]);
        if (earlier >= first && earlier <= last) {
            return false;
        }
    }
    return true;
}

static bool is_drive_object(const search *found, cv_address address)
{
    const uint32_t axis = (address - CV_AT(CV_INDEX_PROFILE, 0)) / CV_AXIS_STEP;
    const bool of_drive = axis < CV_MOST_AXES && (found->axes >> axis & 1U) != 0;
    for (size_t i = 0; of_drive && i < CV_COUNT(drive_objects); i++) {
        if (drive_objects[i].index == cv_index_of(address - axis * CV_AXIS_STEP)) {
            return true;
        }
    }
    return false;
}

/* A set-point that cannot be read must not pass for absent: it is cleared before enabling. */
static bool add_drive_entry(cv_test *t, search *found, cv_address address, uint8_t type,
                            bool writable)
{
    const cv_reply reply = cv_try_read(t, address);
    const bool readable = reply.status == CV_SDO_DONE;
    if (!readable && (!writable || cv_says_absent(reply))) {
        return false;
    }
    cv_entry entry = {.address = address,
                      .name = cv_copy_string("Drive parameter"),
                      .type = type,
                      .access = writable ? CV_ACCESS_RW : CV_ACCESS_RO,
                      .implied = true};
    for (size_t i = 0; i < found->mapped_count; i++) {
        if (cv_mapped_address(found->mapped[i]) == address) {
            entry.mappable = true;
            entry.access = (found->mapped[i] & OF_RPDO) != 0 ? CV_ACCESS_RWW : entry.access;
        }
    }
    entry.access = readable ? entry.access : CV_ACCESS_WO;
    cv_builder_add_entry(&found->builder, &entry);
    return true;
}

static void add_axis(cv_test *t, search *found, uint32_t axis)
{
    found->axes |= 1U << axis;
    for (size_t i = 0; i < CV_COUNT(drive_objects); i++) {
        const uint16_t index = cv_index_of(CV_AT(drive_objects[i].index, 0) + axis * CV_AXIS_STEP);
        const uint8_t type = drive_objects[i].type;
        const unsigned elements = drive_objects[i].elements;
        if (!add_drive_entry(t, found, CV_AT(index, 0), elements > 0 ? U8 : type,
                             elements == 0 && drive_objects[i].writable)) {
            continue;
        }
        cv_builder_add_object(&found->builder, index,
                              elements > 0 ? CV_OBJECT_ARRAY : CV_OBJECT_VAR, "Drive parameter", 0);
        unsigned sub = 1;
        while (sub <= elements &&
               add_drive_entry(t, found, CV_AT(index, sub), type, drive_objects[i].writable)) {
            sub++;
        }
    }
}

/* 1000h names the first logical device, and has bits 16 to 23 set if there are more. */
static void add_drive_objects(cv_test *t, search *found)
{
    if (cv_profile(t) == CV_PROFILE_DRIVE) {
        add_axis(t, found, 0);
    }
    const bool has_more = (t->run->identity.device_type >> 16 & 0xFFU) == 0xFF;
    for (uint32_t axis = 1; has_more && axis < CV_MOST_AXES; axis++) {
        const cv_reply type = cv_try_read(t, CV_AXIS_TYPE + axis * CV_AXIS_STEP);
        if (type.status == CV_SDO_DONE && (uint16_t)type.value == CV_PROFILE_DRIVE) {
            add_axis(t, found, axis);
        }
    }
}

static void add_process_data(cv_test *t, search *found)
{
    for (size_t i = 0; i < found->mapped_count; i++) {
        const cv_address address = cv_mapped_address(found->mapped[i]);
        const uint32_t bits = cv_mapped_bits(found->mapped[i] & ~(uint32_t)OF_RPDO);
        if (cv_index_of(address) < CV_INDEX_VENDOR || !is_first_in(found, i, address, address) ||
            is_drive_object(found, address)) {
            continue;
        }
        if (is_first_in(found, i, CV_AT(cv_index_of(address), 0), address | UINT8_MAX)) {
            cv_builder_add_object(&found->builder, cv_index_of(address),
                                  cv_sub_of(address) == 0 ? CV_OBJECT_VAR : CV_OBJECT_RECORD,
                                  "Process data", 0);
        }
        const cv_reply reply = cv_try_read(t, address);
        if (reply.status == CV_SDO_DONE && 8 * reply.size == bits && reply.size != 3 &&
            bits <= 32) {
            add_entry(found, address, "Process data",
                      bits == 8    ? U8
                      : bits == 16 ? U16
                                   : U32,
                      (found->mapped[i] & OF_RPDO) != 0 ? CV_ACCESS_RWW : CV_ACCESS_RO);
        }
    }
}

static void probe_all(cv_test *t, void *context)
{
    for (const standard_object *object = standard; object < standard + CV_COUNT(standard);
         object++) {
        unsigned absent = 0;
        for (unsigned i = 0; i < object->series && absent < ABSENT_IN_A_ROW; i++) {
            absent =
                probe_object(t, context, object, (uint16_t)(object->index + i)) ? 0 : absent + 1;
        }
    }
    add_drive_objects(t, context);
    add_process_data(t, context);
}

cv_dictionary *cv_discover(cv_test *t)
{
    search found = {.builder = cv_builder_start(cv_node_id(t))};
    cv_try(t, probe_all, &found);
    free(found.mapped);
    return cv_builder_finish(&found.builder);
}
