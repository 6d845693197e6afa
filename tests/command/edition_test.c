#include "tests/support/expect.h"

#define RUN "covet run --no-plots --only eds.no-errors "

Test(edition, each_model_is_held_to_that_of_its_manual)
{
    static const char *const models[][2] = {
        {"bk5120", "4.0"}, {"bk5110", "4.0"},    {"bk5150", "4.0"}, {"bk5151", "4.0"},
        {"lc5100", "4.0"}, {"bmaxx4400", "4.0"}, {"cia401", "4.2"}, {"cia402", "4.2"},
        {"cx7051", "4.2"}, {"b510", "4.2"},
    };
    for (size_t i = 0; i < CV_COUNT(models); i++) {
        expect_outcome(shell(RUN "--sim %s | grep 'held to CiA 301'", models[i][0]), 0,
                       models[i][1]);
    }
}

Test(edition, an_old_description_relaxes_the_rules_unless_the_user_names_the_edition)
{
    expect_outcome(shell("covet describe --sim cia401 --format eds | sed -e "
                         "'s/^CreationDate=.*/CreationDate=05-17-2003/' -e "
                         "'/^\\[1019\\]/,/^$/s/^DefaultValue=.*/DefaultValue=1/' > old.eds"),
                   0, "");
    expect_outcome(shell(RUN "--sim cia401 --eds old.eds --out a && grep edition a/report.json"), 0,
                   "\"its description was last changed before 4.2");
    expect_outcome(shell(RUN "--sim cia401 --eds old.eds --edition 4.2"), 1,
                   "held to CiA 301 4.2, as --edition says so");
    expect_outcome(shell("covet describe old.eds --format eds > copy.eds && covet lint copy.eds"),
                   0, "warning: 1019h:00 is 1h");
    expect_outcome(shell(RUN "--edition 4.1"), 2, "neither 4.0 nor 4.2");
}
