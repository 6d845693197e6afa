/* Our dictionaries against the vendor's EDS files. Every difference needs a row with its reason. */
#include <string.h>

#include "harness/device/description.h"
#include "tests/coupler/rig.h"
#include "tests/support/files.h"

typedef enum {
    ONLY_OURS,
    ONLY_THEIRS,
    TYPE,
    ACCESS,
    MAPPABLE,
    DEFAULT,
    LIMITS,
    FLAGS,
} aspect;

typedef struct {
    aspect aspect;
    cv_address first;
    cv_address last;
    const char *only_for; /* a model, or NULL */
    const char *reason;
} excuse;

static const excuse excuses[] = {
    {ONLY_OURS, 0x100302, 0x10030A, NULL, "the manual has ten errors in the history"},
    {ONLY_OURS, 0x160001, 0x160F08, NULL, "the manual has eight entries in each mapping"},
    {ONLY_OURS, 0x1A0001, 0x1A0F08, NULL, "the manual has eight entries in each mapping"},
    {ONLY_OURS, 0x200009, 0x210010, "bk5120", "these repeat 6000h and 6200h, so they are as long"},
    {ONLY_OURS, 0x450141, 0x450168, "bk5120", "this station has more than 64 terminals"},
    {ONLY_OURS, 0x450100, 0x450140, "lc5100", "it is in the manual's object list"},
    {ONLY_OURS, 0x612600, 0x61260A, "lc5100", "it is in the manual's object list"},
    {ONLY_THEIRS, 0x5FFF00, 0x5FFF00, NULL, "the firmware download is not modelled"},
    {ONLY_THEIRS, 0x200021, 0x210028, "lc5100", "the manual's limit is 256 channels"},
    {ONLY_THEIRS, 0x600021, 0x620028, "lc5100", "the manual's limit is 256 channels"},
    {ACCESS, 0x200001, 0x200020, NULL, "inputs are read-only in the manual, not rwr"},
    {ACCESS, 0x260001, 0x300008, "bk5120", "inputs are read-only in the manual, not rwr"},
    {ACCESS, 0x640101, 0x640110, "bk5120", "inputs are read-only in the manual, not rwr"},
    {MAPPABLE, 0x100100, 0x100100, NULL, "the manual says that it is not"},
    {MAPPABLE, 0x642401, 0x642610, "bk5120", "the manual says that they are"},
    {DEFAULT, 0x100301, 0x100301, NULL, "an empty history has no such entry"},
    {DEFAULT, 0x100900, 0x100900, "lc5100", "the hardware version says that this is a model"},
    {DEFAULT, 0x100B00, 0x100B00, "bk5120", "it is the node-ID, not always 1"},
    {DEFAULT, 0x101001, 0x101104, NULL,
     "1, for acting on command, as CiA 301 and the manual have it"},
    {DEFAULT, 0x140201, 0x140301, NULL, "a PDO is valid if the terminals fill it"},
    {DEFAULT, 0x180201, 0x180301, NULL, "a PDO is valid if the terminals fill it"},
    {DEFAULT, 0x160000, 0x160F00, NULL, "the mapping follows the terminals"},
    {DEFAULT, 0x1A0000, 0x1A0F00, NULL, "the mapping follows the terminals"},
    {DEFAULT, 0x200000, 0x210000, NULL, "the count follows the terminals"},
    {DEFAULT, 0x450100, 0x450100, "bk5120", "the count follows the terminals"},
    {DEFAULT, 0x600000, 0x620000, "lc5100", "the count and the inputs follow the terminals"},
    {LIMITS, 0x100500, 0x100500, NULL, "the legal identifiers are no range"},
    {LIMITS, 0x100600, 0x100600, NULL, "the manual limits the period to 65,535 ms"},
    {LIMITS, 0x101400, 0x101400, NULL, "the legal identifiers are no range"},
    {LIMITS, 0x140001, 0x140F01, NULL, "the legal identifiers are no range"},
    {LIMITS, 0x180001, 0x180F01, NULL, "the legal identifiers are no range"},
    {LIMITS, 0x160000, 0x160F00, NULL, "a mapping has 8 entries, not 64"},
    {LIMITS, 0x1A0000, 0x1A0F00, NULL, "a mapping has 8 entries, not 64"},
    {FLAGS, 0x210001, 0x210020, NULL, "a tool must not write both this and 6200h"},
    {FLAGS, 0x450000, 0x550000, NULL, "a tool must not write back commands"},
};

enum {
    EXCUSE_COUNT = sizeof excuses / sizeof excuses[0]
};

typedef struct {
    const char *model;
    bool used[EXCUSE_COUNT];
} comparison;

static bool applies(const excuse *row, const char *model)
{
    return row->only_for == NULL || strcmp(row->only_for, model) == 0;
}

static void differ(comparison *c, aspect what, cv_address address, bool differs)
{
    static const char *const names[] = {"ONLY_OURS", "ONLY_THEIRS", "TYPE",   "ACCESS",
                                        "MAPPABLE",  "DEFAULT",     "LIMITS", "FLAGS"};
    for (size_t i = 0; differs && i < EXCUSE_COUNT; i++) {
        const excuse *row = &excuses[i];
        if (row->aspect == what && address >= row->first && address <= row->last &&
            applies(row, c->model)) {
            c->used[i] = true;
            return;
        }
    }
    cr_expect_not(differs, "%s: %s at %06X has no reason", c->model, names[what], address);
}

static bool same(const cv_value *a, const cv_value *b)
{
    return a->present == b->present && a->number == b->number && a->size == b->size &&
           (a->size == 0 || memcmp(a->bytes, b->bytes, a->size) == 0);
}

/* Where the vendor gives no default, any is right. */
static void compare_entry(comparison *c, const cv_entry *ours, const cv_entry *theirs)
{
    const cv_address at = ours->address;
    differ(c, TYPE, at, ours->type != theirs->type);
    differ(c, ACCESS, at, ours->access != theirs->access);
    differ(c, MAPPABLE, at, ours->mappable != theirs->mappable);
    differ(c, DEFAULT, at,
           theirs->default_value.present && !same(&ours->default_value, &theirs->default_value));
    differ(c, LIMITS, at,
           cv_entry_writable(theirs) &&
               !(same(&ours->low, &theirs->low) && same(&ours->high, &theirs->high)));
    differ(c, FLAGS, at, cv_entry_writable(theirs) && ours->flags != theirs->flags);
}

static cv_dictionary *described(const char *model, const char *terminals)
{
    static char eds[400000];
    static rig r;
    plug_model(&r, model, terminals, false);
    const size_t size = r.node.describe(r.node.context, eds, sizeof eds);
    cr_assert_lt(size, sizeof eds);
    cv_error error;
    cv_dictionary *dictionary = cv_description_parse(model, eds, size, 5, &error);
    cr_assert_not_null(dictionary, "%s", error.text);
    cr_assert_eq(dictionary->finding_count, 0, "%s", dictionary->findings[0].message);
    return dictionary;
}

static void compare(const char *model, const char *terminals, const char *file)
{
    cv_error error;
    cv_dictionary *theirs = cv_description_load(shared_file(file).text, 5, &error);
    cr_assert_not_null(theirs, "%s", error.text);
    cv_dictionary *ours = described(model, terminals);
    comparison c = {.model = model};
    for (const cv_entry *entry = ours->entries; entry < ours->entries + ours->entry_count;
         entry++) {
        const cv_entry *other = cv_dictionary_find(theirs, entry->address);
        differ(&c, ONLY_OURS, entry->address, other == NULL);
        if (other != NULL) {
            compare_entry(&c, entry, other);
        }
    }
    for (size_t i = 0; i < theirs->entry_count; i++) {
        const cv_address address = theirs->entries[i].address;
        differ(&c, ONLY_THEIRS, address, cv_dictionary_find(ours, address) == NULL);
    }
    for (size_t i = 0; i < EXCUSE_COUNT; i++) {
        cr_expect(c.used[i] || !applies(&excuses[i], model),
                  "%s: no difference at %06X needs \"%s\"", model, excuses[i].first,
                  excuses[i].reason);
    }
    cv_dictionary_free(ours);
    cv_dictionary_free(theirs);
}

/* The vendor's files describe no real station; these have as many elements in each object. */
Test(vendor_eds, bk5120)
{
    compare("bk5120",
            "16xKL1408,16xKL2408,4xKL3064,4xKL4004,8xSPECIAL1,8xSPECIAL2,8xSPECIAL3,8xSPECIAL4,"
            "8xSPECIAL5,8xSPECIAL6,7xSPECIAL7IN,SPECIAL7,8xSPECIAL8",
            "descriptions/beckhoff-bk5120.eds");
}

Test(vendor_eds, lc5100)
{
    compare("lc5100", "32xKL1408,32xKL2408", "descriptions/beckhoff-lc5100.eds");
}
