/* The responders as the lint rules and the suites see them. */
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"
#include "harness/device/description.h"
#include "harness/device/lint/lint.h"
#include "tests/responder/device.h"
#include "tests/stations/run.h"

#define MIXED                                                                             \
    "tpdo1=2xu16+u8 tpdo2=REAL+DINT tpdo3=LREAL tpdo4=u64 tpdo16=i8+i16 tpdo16.id=0x685 " \
    "tpdo16.type=2 rpdo1=2xu16+u8 rpdo2=REAL+DINT rpdo3=LREAL rpdo9=i64 rpdo9.id=0x6A0 "  \
    "virtual=2+11+127 11.tpdo1=i16"

static device d;

Test(harness, each_node_has_an_eds_without_findings)
{
    static const uint8_t node_ids[] = {5, 2, 11, 127};
    build(&d, MIXED, false);
    for (size_t i = 0; i < sizeof node_ids; i++) {
        cr_assert_eq(cv_built_in_node_id_at(&d.built_in, i), node_ids[i]);
        char *eds = cv_built_in_describe(&d.built_in, i);
        cv_error error;
        cv_dictionary *dictionary = cv_description_parse("eds", eds, strlen(eds), 0, &error);
        cr_assert_not_null(dictionary, "%s", error.text);
        cv_findings findings = cv_lint(dictionary);
        cr_assert_eq(findings.count, 0, "%s", findings.count > 0 ? findings.items[0].message : "");
        cr_expect_eq(strstr(eds, "[2006]") != NULL, i == 0);
        cv_findings_free(&findings);
        cv_dictionary_free(dictionary);
        free(eds);
    }
    cr_assert_eq(cv_built_in_node_id_at(&d.built_in, sizeof node_ids), 0);
    cr_assert_null(cv_built_in_describe(&d.built_in, sizeof node_ids));
    char *names = cv_built_in_nodes_text(&d.built_in);
    cr_expect_str_eq(names, "node 5 and the virtual 2, 11, 127");
    free(names);
    dismantle(&d);
}

Test(harness, the_eds_lists_the_column_and_gives_declared_identifiers_as_they_are)
{
    rig *r = build_and_start(&d, "tpdo1=u8 tpdo5=u8 tpdo5.id=0x685", false);
    set(r, 0x1804, 1, 0x80000690);
    char *eds = cv_built_in_describe(&d.built_in, 0);
    static const char *const parts[] = {
        "SupportedObjects=3\n1=0x1000\n2=0x1001\n3=0x1018\n",
        ("SupportedObjects=72\n1=0x1005\n2=0x1006\n3=0x1008\n4=0x100A\n5=0x100C\n6=0x100D\n"
         "7=0x1016\n8=0x1017\n9=0x1400\n"),
        "\n72=0x1A0F\n",
        "SupportedObjects=1\n1=0x2005\n",
        "DefaultValue=$NODEID+0x180\n",
        "DefaultValue=0x685\n",
    };
    for (size_t i = 0; i < sizeof parts / sizeof parts[0]; i++) {
        cr_expect_not_null(strstr(eds, parts[i]), "%s", parts[i]);
    }
    free(eds);
    dismantle(&d);
}

/* The suites that drive and probe variables must have had something to do. */
static void expect_only_the_departure(const char *settings, bool loopback)
{
    cv_target_spec spec = spec_of("b510", settings);
    spec.loopback = loopback;
    cv_run run = run_checks(&spec, "");
    cr_assert_null(run.problem, "%s", run.problem);
    size_t exercised = 0;
    for (const cv_result *result = run.results; result < run.results + run.result_count; result++) {
        const char *id = result->check->id;
        const bool passed = result->verdict == CV_PASS;
        const bool departs = strcmp(id, "emcy.identifier-present") == 0;
        cr_expect(departs ? result->verdict == CV_FAIL
                          : passed || (result->verdict == CV_SKIP && !cv_result_is_blocked(result)),
                  "%s: %s", id, result->message);
        exercised += passed && (begins_with(id, "pdo.") || begins_with(id, "inhibit.") ||
                                begins_with(id, "sync."));
    }
    cr_expect_geq(exercised, 50);
    cv_run_free(&run);
    cv_words_free(&spec.settings);
}

Test(harness, the_suites_pass_beside_virtual_nodes)
{
    expect_only_the_departure(MIXED, false);
}

Test(harness, the_suites_pass_with_every_pdo_full)
{
    char *settings = cv_copy_string("");
    for (unsigned i = 1; i <= 16; i++) {
        char *more = i <= 4 ? cv_format("%s tpdo%u=8xu8 rpdo%u=8xu8", settings, i, i)
                            : cv_format("%s tpdo%u=8xu8 rpdo%u=8xu8 tpdo%u.id=%u rpdo%u.id=%u",
                                        settings, i, i, i, 0x680 + i, i, 0x6A0 + i);
        free(settings);
        settings = more;
    }
    expect_only_the_departure(settings, true);
    free(settings);
}
