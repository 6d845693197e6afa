#include <criterion/criterion.h>
#include <stdlib.h>

#include "harness/base/encoding.h"
#include "harness/base/ini.h"

#define BYTES(literal) literal, sizeof(literal) - 1

Test(encoding, every_form_gives_the_same_text)
{
    static const struct {
        const char *bytes;
        size_t size;
    } forms[] = {
        {BYTES("[\xC2\xB5\xE2\x82\xAC]")},
        {BYTES("\xEF\xBB\xBF[\xC2\xB5\xE2\x82\xAC]")},
        {BYTES("\xEF\xBB\xBF[\xB5\xE2\x82\xAC]")},
        {BYTES("[\xB5\xE2\x82\xAC]")},
        {BYTES("[\xB5\x80]")},
        {BYTES("[\xB5\x80]\x1A\0\0")},
        {BYTES("\xFF\xFE[\0\xB5\0\xAC\x20]\0")},
        {BYTES("\xFE\xFF\0[\0\xB5\x20\xAC\0]")},
        {BYTES("[\0\xB5\0\xAC\x20]\0")},
        {BYTES("\0[\0\xB5\x20\xAC\0]")},
    };
    for (size_t i = 0; i < CV_COUNT(forms); i++) {
        char *text = cv_decode_text(forms[i].bytes, forms[i].size);
        cr_expect_str_eq(text, "[\xC2\xB5\xE2\x82\xAC]", "form %zu", i);
        free(text);
    }
}

Test(encoding, joins_surrogates_and_replaces_lone_ones)
{
    char *text = cv_decode_text(BYTES("\xFF\xFE\x3D\xD8\x00\xDE\x3D\xD8x\0"));
    cr_expect_str_eq(text, "\xF0\x9F\x98\x80\xEF\xBF\xBDx");
    free(text);
}

Test(encoding, a_zero_inside_is_not_text)
{
    cr_assert_null(cv_decode_text(BYTES("[1000]\0x")));
}

Test(ini, keeps_lines_values_and_empty_sections)
{
    char text[] = "; c\r\n [ One ] ; c\r# c\n\tKey = a ; b = c\xC2\xA0\n[Empty]\n[Two]\nk=\nK=2";
    cv_ini ini = cv_ini_parse(text);
    cr_assert_eq(ini.section_count, 3);
    cr_expect_eq(ini.flaw_count, 0);
    const cv_ini_key *key = cv_ini_find_key(cv_ini_find_section(&ini, "ONE"), "key");
    cr_expect_str_eq(key->value, "a ; b = c");
    cr_expect_eq(key->line, 4);
    cr_expect_eq(ini.sections[1].key_count, 0);
    cr_expect_str_eq(cv_ini_find_key(&ini.sections[2], "K")->value, "");
    cr_expect_eq(ini.sections[2].keys[1].repeats_line, 7);
    cv_ini_free(&ini);
}

Test(ini, a_damaged_header_does_not_give_its_keys_to_the_previous_section)
{
    char text[] = "early=1\n[a]\n[b\nk=1\nwords\n[c] d\n";
    cv_ini ini = cv_ini_parse(text);
    cr_expect_eq(cv_ini_find_section(&ini, "a")->key_count, 0);
    cr_expect_eq(cv_ini_find_section(&ini, "b")->key_count, 1);
    cr_assert_eq(ini.flaw_count, 4);
    cr_expect_eq(ini.flaws[2].line, 5);
    cv_ini_free(&ini);
}
