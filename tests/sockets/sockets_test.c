/* Holds the preload library to the kernel. kernel.txt is what the probe prints on Debian's kernel;
 * after a change to the probe, renew it with
 *     tools/vm build/tests/sockets/socket_probe > tests/sockets/kernel.txt */
#include <criterion/criterion.h>
#include <string.h>

#include "harness/base/text.h"
#include "tests/support/files.h"

#define KERNEL SOURCE_DIR "/tests/sockets/kernel.txt"
#define KNOWN SOURCE_DIR "/tests/sockets/known-differences.txt"
#define VM SOURCE_DIR "/tools/vm"

static int line_length(const char *line)
{
    return (int)strcspn(line, "\n");
}

static const char *next_line(const char *line)
{
    const char *end = line + line_length(line);
    return *end == '\n' ? end + 1 : end;
}

/* The line of `text` about the same "scenario: label:" as `line`, or NULL. */
static const char *counterpart(const char *text, const char *line)
{
    const char *label = memchr(line, ':', (size_t)line_length(line));
    const char *end = label != NULL ? memchr(label + 1, ':', (size_t)line_length(label + 1)) : NULL;
    cr_assert_not_null(end, "not an observation: %.*s", line_length(line), line);
    for (; *text != '\0'; text = next_line(text)) {
        if (strncmp(text, line, (size_t)(end + 1 - line)) == 0) {
            return text;
        }
    }
    return NULL;
}

static void check_known(const char *kernel, const char *known)
{
    for (const char *line = known; *line != '\0'; line = next_line(line)) {
        if (*line == '#' || *line == '\n') {
            continue;
        }
        const char *truth = counterpart(kernel, line);
        const int length = line_length(line);
        cr_expect(truth != NULL && strncmp(truth, line, (size_t)length + 1) != 0 &&
                      counterpart(known, line) == line,
                  "not a difference, or listed twice: %.*s", length, line);
    }
}

/* The kernel's lines, with the library's in place of those that are known to differ. */
static void write_expectation(const char *path)
{
    const char *kernel = read_file(KERNEL);
    const char *known = read_file(KNOWN);
    cv_text expected = {0};
    check_known(kernel, known);
    for (const char *line = kernel; *line != '\0'; line = next_line(line)) {
        const char *instead = counterpart(known, line);
        const char *chosen = instead != NULL ? instead : line;
        cv_text_printf(&expected, "%.*s\n", line_length(chosen), chosen);
    }
    write_file(path, expected.data);
    cv_text_free(&expected);
}

static void expect_output(const char *runner, const char *expected_path, const char *advice)
{
    const shell_result run = shell("%s '%s' > seen", runner, PROBE);
    cr_assert_eq(run.status, 0, "status %d: %s", run.status, run.output);
    const shell_result difference = shell("diff '%s' seen", expected_path);
    cr_assert_eq(difference.status, 0, "expected (<) and seen (>) differ. %s\n%s", advice,
                 difference.output);
}

Test(sockets, the_library_behaves_like_the_kernel, .timeout = 120)
{
    write_expectation(scratch_path("expected").text);
    expect_output("covet exec --", "expected",
                  "Where the library now agrees with kernel.txt, take the line out of "
                  "known-differences.txt.");
}

Test(sockets, the_recording_is_what_the_kernel_does)
{
    if (SANITIZED) {
        cr_skip_test("skipped: the plain build asks the kernel");
    }
    const shell_result check = shell("'%s' --check", VM);
    if (check.status != 0) {
        cr_skip_test("skipped: %s", check.output);
    }
    expect_output("'" VM "' --time-limit 300", KERNEL,
                  "The probe or the kernel has changed: renew kernel.txt.");
}
