/*
 * Holds this tree to every release that has a folder here, as docs/compatibility.md promises.
 * It sees covet only as a user does. If it fails, mend the tree, not the folder.
 */
#include <criterion/criterion.h>
#include <glob.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "tests/release/facts.h"
#include "tests/support/files.h"

#define RELEASES SOURCE_DIR "/tests/release"

TestSuite(release, .timeout = 300);

/* Each release is visited in a copy of its folder, with its programs and this tree's library. */
static void for_each_release(void (*visit)(const char *release))
{
    glob_t found = {0};
    cr_assert_eq(glob(RELEASES "/*/", 0, NULL, &found), 0, "no release is pinned");
    for (size_t i = 0; i < found.gl_pathc; i++) {
        char *release = found.gl_pathv[i] + strlen(RELEASES "/");
        release[strcspn(release, "/")] = '\0';
        const shell_result copied =
            shell("rm -rf ./* && cp -R '%s/%s'/* . && chmod -R u+w . && ln -s '%s/%s'/* . && "
                  "ln -s '%s' lib",
                  RELEASES, release, PROGRAMS_DIR, release, LIBRARY_DIR);
        cr_assert_eq(copied.status, 0, "%s", copied.output);
        visit(release);
    }
    globfree(&found);
}

/* The text of a fixture, for next_line(). The caller frees it. */
static char *load_fixture(const char *name)
{
    char *text = strdup(read_file(scratch_path(name).text));
    cr_assert(text != NULL && text[0] != '\0', "%s is empty", name);
    return text;
}

/* Passes over empty lines and comments. NULL at the end. */
static char *next_line(char **rest)
{
    char *line = strsep(rest, "\n");
    while (line != NULL && (line[0] == '\0' || line[0] == '#')) {
        line = strsep(rest, "\n");
    }
    return line;
}

/* --help ends a call before the command does anything, but after the flags before it are read. */
static void expect_flags(const char *release)
{
    char *text = load_fixture("flags.txt");
    char *rest = text;
    for (char *line = NULL; (line = next_line(&rest)) != NULL;) {
        const shell_result whole = shell("set -f; covet %s --help", line);
        cr_expect_eq(whole.status, 0, "%s accepts \"covet %s\":\n%s", release, line, whole.output);

        /* A flag that no longer takes its value could leave it as an operand. */
        char *value = strrchr(line, ' ');
        if (value != NULL && value[1] != '-') {
            *value = '\0';
            cr_expect_eq(shell("covet %s --help", line).status, 2,
                         "in %s, \"covet %s\" needs a value", release, line);
        }
    }
    free(text);
}

Test(release, commands_take_their_flags)
{
    for_each_release(expect_flags);
}

typedef struct {
    const char *release;
    const char *command;
    const char *errors;
    char *facts;
} call;

static void make_call(call *made, const char *command)
{
    /* With BXFI_MAP, a Criterion program would take itself for a worker of this one. */
    const shell_result result = shell("unset BXFI_MAP; rm -rf out; (%s) >stdout", command);
    free(made->facts);
    made->command = command;
    made->errors = result.output;
    made->facts = gather_facts(result.status);
}

static void expect_fact(const call *made, const char *fact)
{
    cr_expect(has_fact(made->facts, fact), "%s has \"%s\" after: %s\n%s", made->release, fact,
              made->command, made->errors);
}

/* For tests/release/pin, which picks from the facts those that belong in the list. */
static void record_list(const call *made, const char *directory, const char *name)
{
    test_path path;
    snprintf(path.text, sizeof path.text, "%s/%s/%s", directory, made->release, name);
    write_file(path.text, made->facts);
}

static void expect_list(const call *made, const char *name)
{
    const char *directory = getenv("COVET_RECORD_FACTS");
    if (directory != NULL) {
        record_list(made, directory, name);
        return;
    }
    char *text = load_fixture(name);
    char *rest = text;
    for (const char *line = NULL; (line = next_line(&rest)) != NULL;) {
        expect_fact(made, line);
    }
    free(text);
}

static void expect_calls(const char *release)
{
    call made = {.release = release};
    char *text = load_fixture("calls.txt");
    char *rest = text;
    for (const char *line = NULL; (line = next_line(&rest)) != NULL;) {
        if (strncmp(line, "$ ", 2) == 0) {
            make_call(&made, line + 2);
        } else if (made.facts == NULL) {
            cr_expect_fail("%s/calls.txt has \"%s\" before its first call", release, line);
        } else if (strncmp(line, "< ", 2) == 0) {
            expect_list(&made, line + 2);
        } else {
            expect_fact(&made, line);
        }
    }
    free(made.facts);
    free(text);
}

Test(release, calls_have_their_effects)
{
    for_each_release(expect_calls);
}
