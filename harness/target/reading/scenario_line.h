/*
 * The words of one line of a scenario, and the operands that they make. Each cv_line_take_*()
 * moves past what it has read; where one returns false, `error` says why.
 */
#ifndef HARNESS_TARGET_READING_SCENARIO_LINE_H
#define HARNESS_TARGET_READING_SCENARIO_LINE_H

#include "harness/base/words.h"
#include "harness/target/reading/scenario_file.h"

enum {
    CV_MOST_LINE_WORDS = 512
};

/* Fill the first two members. */
typedef struct cv_line {
    cv_scenario_node node;
    cv_error *error;

    cv_words words;
    bool quoted[CV_MOST_LINE_WORDS];
    const char *comment; /* within the text, after the hash; or NULL */
    size_t next;
    cv_guess guess;  /* among the words that were looked for at `next` */
    cv_words values; /* the bytes of the values that were taken */
} cv_line;

/* Free the line afterwards, also if this fails. */
bool cv_line_split(cv_line *line, const char *text);
void cv_line_free(cv_line *line);

bool cv_line_has_more(const cv_line *line);

/* Whether the next word is this one, without quotes and in any case. The second moves past it. */
bool cv_line_is_at(cv_line *line, const char *word);
bool cv_line_accept(cv_line *line, const char *word);

/* Refuses the next word, or the lack of one, where `wanted` should be: "a time, such as 10ms". */
bool cv_line_refuse(cv_line *line, const char *wanted);

bool cv_line_take_keyword(cv_line *line, const cv_keyword *words, uint32_t *code);
bool cv_line_take_number(cv_line *line, const char *wanted, uint32_t highest, uint32_t *number);
bool cv_line_take_time(cv_line *line, uint64_t *time_ns);
bool cv_line_take_abort_code(cv_line *line, uint32_t *code);

/* An address or a name, and perhaps "as TYPE". The type is 0 if nothing gives one. */
bool cv_line_take_entry(cv_line *line, cv_step_value *value);

/* A value of that entry's type; and the same where it is expected, and may have a mask. */
bool cv_line_take_value(cv_line *line, cv_step_value *value);
bool cv_line_take_expected(cv_line *line, cv_step_value *value);

/* An identifier, with or without data. Sets the step's frame, and `any_data` if there is none. */
bool cv_line_take_frame(cv_line *line, cv_scenario_step *step);

#endif
