#include "suites/bk51xx/support/bk51xx_mapping.h"

#include <inttypes.h>

enum {
    MOST_PDOS = 16,
    PDO_BYTES = 8,
    PDOS_WITH_IDENTIFIER = 4,
    DIGITAL = 0, /* positions in `kinds` */
    ANALOG = 2
};

/* In the order in which they fill the PDOs from the third on. */
static const struct kind {
    uint16_t inputs;
    uint16_t outputs;
    uint8_t bytes;
} kinds[] = {
    {CV_DIGITAL_INPUTS, CV_DIGITAL_OUTPUTS, 1},
    {0x2200, 0x2300, 1},
    {CV_ANALOG_INPUTS, CV_ANALOG_OUTPUTS, 2},
    {0x2400, 0x2500, 2},
    {0x2600, 0x2700, 3},
    {0x2800, 0x2900, 4},
    {0x2A00, 0x2B00, 5},
    {0x2C00, 0x2D00, 6},
    {0x2E00, 0x2F00, 7},
    {0x3000, 0x3100, 8},
};

/* Neighbouring channels of one kind. */
typedef struct {
    uint16_t index;
    uint8_t bytes;
    unsigned first;
    unsigned count;
} stretch;

unsigned cv_complex_channels(cv_test *t)
{
    unsigned count = 0;
    for (size_t i = DIGITAL + 1; i < CV_COUNT(kinds); i++) {
        count += cv_channel_count(t, kinds[i].inputs) + cv_channel_count(t, kinds[i].outputs);
    }
    return count;
}

static stretch fill_pdo(stretch *waiting)
{
    stretch taken = *waiting;
    taken.count = (unsigned)cv_min(waiting->count, PDO_BYTES / (unsigned)waiting->bytes);
    waiting->first += taken.count;
    waiting->count -= taken.count;
    return taken;
}

static void work_out(cv_test *t, cv_direction direction, stretch pdos[MOST_PDOS])
{
    stretch waiting[CV_COUNT(kinds)];
    for (size_t i = 0; i < CV_COUNT(kinds); i++) {
        const uint16_t index = direction == CV_TPDO ? kinds[i].inputs : kinds[i].outputs;
        waiting[i] = (stretch){index, kinds[i].bytes, 1, cv_channel_count(t, index)};
    }
    size_t filled = 0;
    pdos[filled++] = fill_pdo(&waiting[DIGITAL]);
    pdos[filled++] = fill_pdo(&waiting[ANALOG]);
    for (size_t i = 0; i < CV_COUNT(kinds); i++) {
        while (waiting[i].count > 0 && filled < MOST_PDOS) {
            pdos[filled++] = fill_pdo(&waiting[i]);
        }
    }
}

static const char *entry_differs(cv_test *t, cv_address address, uint64_t expected, uint64_t bits)
{
    const uint64_t value = cv_get(t, address);
    if (((value ^ expected) & bits) == 0) {
        return NULL;
    }
    return cv_say(t, "%s is %" PRIX64 "h, where the terminals call for %" PRIX64 "h",
                  cv_name_of(t, address), value, expected);
}

static const char *pdo_differs(cv_test *t, const cv_pdo *pdo, stretch content)
{
    const char *text = entry_differs(t, cv_mapping_at(pdo, 0), content.count, UINT64_MAX);
    for (unsigned i = 0; i < content.count && text == NULL; i++) {
        text = entry_differs(
            t, cv_mapping_at(pdo, i + 1),
            cv_mapping_entry(CV_AT(content.index, content.first + i), 8U * content.bytes),
            UINT64_MAX);
    }
    if (text == NULL) {
        text = entry_differs(t, cv_pdo_at(pdo, CV_PDO_TYPE), CV_TYPE_PROFILE_EVENT, UINT64_MAX);
    }
    if (text != NULL) {
        return text;
    }
    if (content.count == 0 || pdo->number > PDOS_WITH_IDENTIFIER) {
        return entry_differs(t, cv_pdo_at(pdo, CV_PDO_COB_ID), CV_COB_ID_INVALID,
                             CV_COB_ID_INVALID);
    }
    const uint32_t first_id = pdo->direction == CV_TPDO ? CV_ID_TPDO1 : CV_ID_RPDO1;
    return entry_differs(t, cv_pdo_at(pdo, CV_PDO_COB_ID),
                         first_id + (pdo->number - 1) * CV_ID_PDO_STEP + cv_node_id(t), UINT64_MAX);
}

const char *cv_automatic_pdos_differ(cv_test *t, cv_direction direction)
{
    const unsigned count = cv_need_coupler(t)->pdos;
    stretch contents[MOST_PDOS] = {0};
    work_out(t, direction, contents);
    const char *text = NULL;
    for (unsigned i = 0; i < count && text == NULL; i++) {
        const cv_pdo pdo = {.direction = direction, .number = i + 1};
        text = pdo_differs(t, &pdo, contents[i]);
    }
    return text;
}
