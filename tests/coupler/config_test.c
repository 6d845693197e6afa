#include <string.h>

#include "tests/coupler/rig.h"

Test(config, models_are_listed_and_found)
{
    cr_assert_str_eq(cpl_model_name(cpl_model_at(0)), "bk5120");
    cr_assert_eq(cpl_find_model("BK5120"), cpl_model_at(0));
    cr_assert_null(cpl_find_model("bk512"));
    for (size_t i = 0; cpl_model_at(i) != NULL; i++) {
        const cpl_config config = cpl_default_config(cpl_model_at(i));
        cr_assert(config.terminal_count > 0 && cpl_check_config(&config, NULL, 0));
    }
}

Test(config, case_and_blanks_do_not_matter)
{
    cpl_config config = cpl_default_config(cpl_model_at(0));
    cr_assert(cpl_parse_terminals(&config, " 2 X kl1408 ,\tKL3002\r\n", NULL, 0));
    cr_assert_eq(config.terminal_count, 3);
    cr_assert(config.terminals[0] == config.terminals[1] &&
              config.terminals[1] != config.terminals[2]);
}

Test(config, a_bad_list_is_explained_and_changes_nothing)
{
    static const char *const cases[][2] = {
        {"KL1408,KL9999", "\"KL9999\" is no terminal"},
        {"", "\"\" is no terminal"},
        {"KL1408,", "\"\" is no terminal"},
        {"4x", "\"4x\" is no terminal"},
        {"-1xKL1408", "\"-1xKL1408\" is no terminal"},
        {"\033[2J", "\"?[2J\" is no terminal"},
        {"0xKL1408", "count of KL1408 is 0"},
        {"255xKL1002,KL1002", "at most 255"},
        {"18446744073709551617xKL1002", "at most 255"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof cases[0]; i++) {
        cpl_config config = cpl_default_config(cpl_model_at(0));
        char error[256];
        cr_assert_not(cpl_parse_terminals(&config, cases[i][0], error, sizeof error));
        cr_assert_not_null(strstr(error, cases[i][1]), "%s", error);
        cr_assert_eq(config.terminal_count, 8);
    }
}

Test(config, the_models_limits_are_named)
{
    cpl_config config = cpl_default_config(cpl_model_at(0));
    char error[256];
    config.node_id = 64;
    cr_assert_not(cpl_check_config(&config, error, sizeof error));
    cr_assert_str_eq(error, "the bk5120 takes a node-ID from 1 to 63, not 64");
    config.node_id = 63;
    cr_assert(cpl_parse_terminals(&config, "15xKL3064,KL3002", error, sizeof error));
    cr_assert_not(cpl_check_config(&config, error, sizeof error));
    cr_assert_not_null(strstr(error, "62 analog inputs, but the bk5120 takes at most 60"));
}
