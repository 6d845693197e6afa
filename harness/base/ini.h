/*
 * Splits INI text into sections and keys, with their line numbers. Lines end in LF, CRLF or CR and
 * may have any length. A comment is a whole line that starts with ; or #, so a value keeps both.
 */
#ifndef HARNESS_BASE_INI_H
#define HARNESS_BASE_INI_H

#include <stddef.h>
#include <stdint.h>

/* Names and values come without the spaces around them. */
typedef struct cv_ini_key {
    const char *name;
    const char *value;
    uint32_t line;
    uint32_t repeats_line; /* where the section first gave this name; 0 if that is here */
} cv_ini_key;

typedef struct cv_ini_section {
    const char *name;
    uint32_t line;
    cv_ini_key *keys;
    size_t key_count;
} cv_ini_section;

typedef struct cv_ini_flaw {
    const char *problem;
    uint32_t line;
} cv_ini_flaw;

/* Everything is in the file's order. A section that is written twice is here twice. */
typedef struct cv_ini {
    cv_ini_section *sections;
    size_t section_count;
    cv_ini_key *keys;
    size_t key_count;
    cv_ini_flaw *flaws; /* lines that are no well-formed section, key or comment */
    size_t flaw_count;
} cv_ini;

/* Cuts UTF-8 `text` up in place; it must outlive the result. */
cv_ini cv_ini_parse(char *text);
void cv_ini_free(cv_ini *ini);

/* The first of that name, in any case, or NULL. `section` may be NULL. */
const cv_ini_section *cv_ini_find_section(const cv_ini *ini, const char *name);
const cv_ini_key *cv_ini_find_key(const cv_ini_section *section, const char *name);

#endif
