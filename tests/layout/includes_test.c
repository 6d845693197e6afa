/* The layout of docs/architecture.md, as the #include lines of the product show it. */
#include <criterion/criterion.h>
#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

#include "tests/support/files.h"

/* Each folder of harness/ may include itself and those before it, and nothing else of the tree. */
static const char *const harness_order[] = {
    "base", "can",    "canopen", "device", "result", "measure",
    "bus",  "master", "trace",   "model",  "engine", "target",
};

#define PUBLIC "covet/frame.h", "covet/node.h"
#define PLAIN_DATA \
    PUBLIC, "harness/base/*", "harness/can/*", "harness/canopen/*", "harness/device/*"
#define PROTOCOLS PLAIN_DATA, "harness/master/sdo*", "harness/master/lss.h"
#define VERBS PROTOCOLS, "harness/engine/test.h", "harness/engine/verbs/*", "suites/support/*"

/* Outside harness/, the first row that fits a file lists all that it may include of the tree. */
static const struct {
    const char *files;
    const char *may_include[20];
} layers[] = {
    {"include/*", {"covet/*"}},
    {"coupler/base/*", {"coupler/base/*"}},
    {"coupler/stack/*", {PUBLIC, "coupler/base/*", "coupler/stack/*"}},
    {"coupler/io/*",
     {PUBLIC, "coupler/base/*", "coupler/stack/*", "coupler/io/*", "coupler/coupler.h"}},
    {"coupler/*", {PUBLIC, "coupler/*"}},
    {"reports/*", {PUBLIC, "harness/*", "reports/*"}},
    {"suites/suites.[ch]", {PLAIN_DATA, "harness/result/check.h", "suites/suites.h", "*.inc"}},
    {"suites/relations.c", {PLAIN_DATA, "suites/suites.h"}},
    {"suites/measurements/*",
     {VERBS, "harness/result/*", "harness/measure/*", "harness/engine/settings.h",
      "reports/formats/formats.h"}},
    {"suites/defects/kinds/*",
     {PROTOCOLS, "suites/defects/defect.h", "suites/defects/faulty.h", "suites/defects/kinds/*.h"}},
    {"suites/defects/*", {PROTOCOLS, "*.inc"}},
    {"suites/support/*", {VERBS, "*.inc"}},
    {"suites/*", {VERBS}},
    {"tools/library/*",
     {"covet/*", "coupler/*", "harness/*", "suites/*", "reports/*", "tools/library/*",
      "tools/common/*"}},
    {"tools/*", {"covet/*", "coupler/*", "harness/*", "suites/*", "reports/*", "tools/*", "*.inc"}},
};

static bool matches(const char *pattern, const char *path)
{
    return fnmatch(pattern, path, 0) == 0;
}

/* The place of the file's folder in harness_order, from 1; 0 if it has none. */
static size_t harness_rank(const char *path)
{
    char folder[64];
    const bool in_harness = sscanf(path, "harness/%63[^/]/", folder) == 1;
    for (size_t i = 0; in_harness && i < CV_COUNT(harness_order); i++) {
        if (strcmp(folder, harness_order[i]) == 0) {
            return i + 1;
        }
    }
    return 0;
}

static bool is_in_own_suite(const char *file, const char *header)
{
    char suite[64];
    char theirs[64];
    return !matches("suites/defects/kinds/*", file) && sscanf(file, "suites/%63[^/]", suite) == 1 &&
           sscanf(header, "suites/%63[^/]", theirs) == 1 && strcmp(suite, theirs) == 0;
}

static bool is_allowed(const char *file, const char *header)
{
    if (strstr(header, "..") != NULL) {
        return false;
    }
    if (matches("harness/*", file)) {
        const size_t rank = matches("covet/*", header) && !matches("covet/covet.h", header)
                                ? harness_rank("harness/can/")
                                : harness_rank(header);
        return rank > 0 && rank <= harness_rank(file);
    }
    size_t row = 0;
    while (row < CV_COUNT(layers) && !matches(layers[row].files, file)) {
        row++;
    }
    if (row == CV_COUNT(layers)) {
        return false;
    }
    for (const char *const *pattern = layers[row].may_include; *pattern != NULL; pattern++) {
        if (matches(*pattern, header)) {
            return true;
        }
    }
    return is_in_own_suite(file, header);
}

Test(layout, every_include_points_down)
{
    const shell_result found = shell(
        "cd '%s' && set -- include coupler harness suites reports tools && "
        "grep -rE --include='*.[ch]' \"^ *# *include *(\\\"|<(covet|tests|$(echo \"$@\" | tr ' ' "
        "'|'))/)\" \"$@\"",
        SOURCE_DIR);
    cr_assert_eq(found.status, 0, "%s", found.output);
    size_t count = 0;
    for (const char *line = found.output; *line != '\0'; line = strchr(line, '\n') + 1) {
        char file[256];
        char header[256];
        cr_assert_eq(sscanf(line, "%255[^:]:%*[^\"<]%*c%255[^\">]", file, header), 2, "%.80s",
                     line);
        if (!is_allowed(file, header)) {
            cr_expect_fail("%s must not include %s; see docs/architecture.md", file, header);
        }
        count++;
    }
    cr_expect_gt(count, 1000);
}

Test(layout, the_rules_refuse_what_they_are_there_for)
{
    cr_expect(is_allowed("coupler/stack/sdo.c", "covet/frame.h"));
    cr_expect_not(is_allowed("coupler/stack/sdo.c", "harness/canopen/canopen.h"));
    cr_expect_not(is_allowed("harness/engine/runner.c", "coupler/base/crc.h"));
    cr_expect_not(is_allowed("harness/engine/runner.c", "harness/../coupler/base/crc.h"));
    cr_expect_not(is_allowed("suites/sdo/aborts.c", "coupler/coupler.h"));
    cr_expect_not(is_allowed("suites/sdo/aborts.c", "harness/engine/state.h"));
    cr_expect_not(is_allowed("suites/measurements/sampling.c", "harness/engine/safety/safety.h"));
    cr_expect_not(is_allowed("harness/master/sdo.c", "harness/engine/settings.h"));
    cr_expect_not(is_allowed("harness/target/target.c", "suites/defects/defect.h"));
    cr_expect_not(is_allowed("suites/cia401/inputs.c", "suites/bk51xx/support/bk51xx.h"));
    cr_expect_not(is_allowed("tools/library/handle.c", "tools/covet/command.h"));
    cr_expect_not(is_allowed("harness/new/thing.c", "harness/base/text.h"));
}
