#include <stdlib.h>

#include "reports/formats/evidence.h"
#include "tests/reports/sample.h"
#include "tests/support/frames.h"

static cv_run recorded;
static cv_result finding;
static cv_text text;

static void free_all(void)
{
    cv_run_free(&recorded);
    cv_text_free(&text);
}

TestSuite(evidence, .fini = free_all);

/* Returns the frame's mark. */
static size_t add(const char *frame, cv_origin origin)
{
    const cv_record record = {recorded.trace.count * CV_MS, frame_from(frame), 100, origin};
    cv_trace_append(&recorded.trace, &record);
    return finding.end_record = recorded.trace.count;
}

static void chatter(unsigned count)
{
    for (unsigned i = 0; i < count; i++) {
        add("281#00", CV_FROM_NODE);
    }
}

static const char *described(const cv_dictionary *dictionary)
{
    cv_describe_frames(&text, &recorded, &finding, dictionary);
    return cv_text_string(&text);
}

Test(evidence, reaches_back_to_the_scene_and_marks_the_fault)
{
    add("601#4017100000000000", CV_FROM_MASTER);
    add("581#4B17100000000000", CV_FROM_NODE);
    add("601#2B17100064000000", CV_FROM_MASTER);
    finding.marks.undone_from = add("581#6017100000000000", CV_FROM_NODE);
    finding.marks.undone_to = add("601#2F00180201000000", CV_FROM_MASTER);
    add("601#2F01180203000000", CV_FROM_MASTER);
    add("581#8001180230000906", CV_FROM_NODE);
    add("000#8201", CV_FROM_MASTER);
    add("701#00", CV_FROM_NODE);
    add("701#00", CV_FROM_NODE);
    chatter(100);
    finding.marks.stimulus = add("080#", CV_FROM_MASTER);
    finding.marks.offending = add("181#01", CV_FROM_NODE);
    chatter(50);
    static const char *const parts[] = {"2 earlier left out",
                                        "write 1017h:00",
                                        "... 2 left out",
                                        "write 1801h:02",
                                        "abort 1801h:02",
                                        "NMT: reset comm",
                                        "boot-up of 1\n",
                                        "(power-on, or unasked)",
                                        "left out",
                                        "SYNC  <- stimulus",
                                        "TPDO1 of node 1  <- offending",
                                        "... 47 left out"};
    const char *rest = described(NULL);
    cr_expect_null(strstr(rest, "1800h"));
    for (size_t i = 0; i < CV_COUNT(parts); i++) {
        rest = strstr(rest, parts[i]);
        cr_assert_not_null(rest, "%s is not in its place in:\n%s", parts[i], text.data);
    }
}

Test(evidence, is_bounded_and_keeps_the_write_of_the_entry_at_fault)
{
    add("601#2B17100064000000", CV_FROM_MASTER);
    for (unsigned i = 0; i < 500; i++) {
        add("601#2F00180201000000", CV_FROM_MASTER);
        add("581#6000180200000000", CV_FROM_NODE);
    }
    finding.marks.stimulus = add("601#4017100000000000", CV_FROM_MASTER);
    size_t lines = 0;
    for (const char *at = described(NULL); *at != '\0'; at++) {
        lines += *at == '\n';
    }
    cr_expect_leq(lines, 2 * CV_MOST_EVIDENCE_FRAMES + 1);
    expect_within(text.data, "write 1017h:00");
    expect_within(text.data, "read 1017h:00  <- stimulus");
}

Test(evidence, shows_values_by_their_type)
{
    cv_entry entries[] = {{.address = CV_AT(0x2000, 0), .type = CV_INTEGER32},
                          {.address = CV_AT(0x2001, 0), .type = CV_REAL32}};
    add("581#430020002EFBFFFF", CV_FROM_NODE);
    add("581#430120000000C03F", CV_FROM_NODE);
    described(&(cv_dictionary){.node_id = 1, .entries = entries, .entry_count = 2});
    expect_within(text.data, "FFFFFB2Eh (-1234)");
    expect_within(text.data, "3FC00000h (1.5)");
}
