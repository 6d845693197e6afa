/* The manual page and the completion, as the build has made them. */
#include <stdlib.h>

#include "tests/install/commands.h"
#include "tests/support/expect.h"

#define MADE "'" BINARY_DIR "/tools/packaging'"

Test(pages, the_manual_has_every_command_with_its_flags)
{
    need_program("groff");
    const shell_result warnings =
        shell("zcat " MADE "/covet.1.gz | groff -man -ww -Tutf8 -P-cbou > page");
    cr_assert_eq(warnings.status, 0);
    cr_assert_str_empty(warnings.output, "%s", warnings.output);
    cv_words commands = listed_commands();
    for (size_t i = 0; i < commands.count; i++) {
        const char *name = commands.items[i];
        const shell_result part =
            shell("awk '/^(   )?[^ ]/ {on = /^OPTIONS|^   covet %s$/} on' page", name);
        cv_words flags = listed_flags(name);
        for (size_t j = 0; j < flags.count; j++) {
            expect_outcome(part, 0, flags.items[j]);
        }
        cv_words_free(&flags);
    }
    cv_words_free(&commands);
    expect_outcome(shell("cat page"), 0, "covet checks 'sdo.abort-*' --json");
}

/* What bash offers for the last of the words, in one line. */
static const char *offer(const char *words)
{
    return shell("bash -uc '. \"$0\"; COMP_WORDS=(covet \"$@\"); COMP_CWORD=$#; "
                 "$(complete -p covet | cut -d\" \" -f3); printf %%s \"${COMPREPLY[*]}\"' " MADE
                 "/covet.bash %s",
                 words)
        .output;
}

Test(pages, bash_completes_each_kind_of_word)
{
    static const char *const cases[][2] = {
        {"m", "measure monitor"},
        {"--v", "--version"},
        {"help li", "lint"},
        {"run --sh", "--shuffle --shard"},
        {"lint ''", "my dir"},
        {"lint --sh", ""},
        {"run --sim bk515", "bk5150 bk5151"},
        {"run --sim = cia", "cia401 cia402"},
        {"run --clock =", "virtual real"},
        {"run --defect toggle-stu", "toggle-stuck"},
        {"run --only guarding.toggle-alt", "guarding.toggle-alternates"},
        {"run --skip nmt,guarding.toggle-alt", "nmt,guarding.toggle-alternates"},
        {"checks guarding.toggle-alt", "guarding.toggle-alternates"},
        {"measure --only heart", "heartbeat"},
        {"run --eds 'my dir/'", "my dir/node.eds"},
        {"run --out 'my dir/'", ""},
        {"run --out m", "my dir"},
        {"run --node ''", ""},
        {"run --strict --exh", "--exhaustive"},
        {"sdo ''", "read write"},
        {"exec -- ./master m", "my dir"},
        {"nonsense ''", ""},
    };
    shell("mkdir 'my dir' && touch 'my dir/node.eds'");
    for (size_t i = 0; i < CV_COUNT(cases); i++) {
        const char *offered = offer(cases[i][0]);
        cr_expect_str_eq(offered, cases[i][1], "%s: %s", cases[i][0], offered);
    }
    cr_expect_not_null(strstr(offer("run --only guard"), "guarding guarding."));
    cr_expect_not_null(strstr(offer("exec -- cove"), "covet"));
}

Test(pages, bash_knows_the_flags_of_the_help)
{
    cv_words commands = listed_commands();
    for (size_t i = 0; i < commands.count; i++) {
        char *words = cv_format("%s --", commands.items[i]);
        cv_words offered = {0};
        cv_words_split(&offered, offer(words));
        cv_words flags = listed_flags(commands.items[i]);
        cr_assert_eq(offered.count, flags.count, "%s", words);
        for (size_t j = 0; j < flags.count; j++) {
            cr_expect_str_eq(offered.items[j], flags.items[j]);
        }
        cv_words_free(&flags);
        cv_words_free(&offered);
        free(words);
    }
    cv_words_free(&commands);
}
