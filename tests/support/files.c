#include "tests/support/files.h"

#include <criterion/criterion.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"

/* Criterion gives every test a process of its own, so these belong to one test. */
static char scratch[64];
static char **kept;
static size_t kept_count;
static size_t kept_capacity;

static const char *read_all(FILE *stream)
{
    cv_text text = {0};
    char block[4096];
    for (size_t length = 0; (length = fread(block, 1, sizeof block, stream)) > 0;) {
        cv_text_append(&text, block, length);
    }
    kept = cv_grow(kept, &kept_capacity, kept_count + 1, sizeof *kept);
    kept[kept_count] = cv_text_take(&text);
    return kept[kept_count++];
}

static int remove_one(const char *path, const struct stat *status, int kind, struct FTW *walk)
{
    (void)status, (void)kind, (void)walk;
    return remove(path);
}

static void remove_scratch(void)
{
    nftw(scratch, remove_one, 16, FTW_DEPTH | FTW_PHYS);
}

test_path shared_file(const char *name)
{
    test_path path;
    snprintf(path.text, sizeof path.text, "%s/../shared/%s", SOURCE_DIR, name);
    if (access(path.text, R_OK) != 0) {
        cr_skip_test("skipped: ../shared/%s is absent", name);
    }
    return path;
}

test_path scratch_path(const char *name)
{
    if (scratch[0] == '\0') {
        snprintf(scratch, sizeof scratch, "/tmp/covet-test-XXXXXX");
        cr_assert_not_null(mkdtemp(scratch));
        atexit(remove_scratch);
    }
    test_path path;
    snprintf(path.text, sizeof path.text, "%s/%s", scratch, name);
    return path;
}

const char *read_file(const char *path)
{
    FILE *file = fopen(path, "rb");
    cr_assert_not_null(file, "cannot read %s", path);
    const char *text = read_all(file);
    fclose(file);
    return text;
}

void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "wb");
    cr_assert_not_null(file, "cannot write %s", path);
    fputs(text, file);
    cr_assert_eq(fclose(file), 0);
}

shell_result shell(const char *format, ...)
{
    cv_text command = {0};
    cv_text_printf(&command, "exec 2>&1 </dev/null; cd '%s' || exit; PATH='%s':$PATH; ",
                   scratch_path("").text, BINARY_DIR);
    va_list arguments;
    va_start(arguments, format);
    cv_text_vprintf(&command, format, arguments);
    va_end(arguments);

    FILE *pipe = popen(command.data, "r");
    cv_text_free(&command);
    cr_assert_not_null(pipe);
    const char *output = read_all(pipe);
    const int status = pclose(pipe);
    return (shell_result){WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status), output};
}

void need_program(const char *name)
{
    if (shell("command -v '%s'", name).status != 0) {
        cr_skip_test("skipped: %s is not installed", name);
    }
}
