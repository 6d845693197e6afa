/* Lists of words that a user has typed, and guesses at what a mistyped one meant. */
#ifndef HARNESS_BASE_WORDS_H
#define HARNESS_BASE_WORDS_H

#include "harness/base/error.h"
#include "harness/base/text.h"

/* Owns its items. Start from {0}. */
typedef struct cv_words {
    char **items;
    size_t count;
    size_t capacity;
} cv_words;

void cv_words_add(cv_words *words, const char *word);
/* The same without a copy: the list will free `word`. */
void cv_words_adopt(cv_words *words, char *word);

/* Adds the parts of a list with commas or blanks between them. */
void cv_words_split(cv_words *words, const char *list);
/* Adds the words of a command line, with a shell's quotes. False if a quote is not closed. */
bool cv_words_split_quoted(cv_words *words, const char *line);
void cv_words_free(cv_words *words);

/* Appends the word so that a POSIX shell reads it back unchanged. */
void cv_text_append_quoted(cv_text *text, const char *word);

/* Start from {.typed = word}. */
typedef struct cv_guess {
    const char *typed;
    const char *nearest; /* NULL while nothing is near enough */
    size_t distance;
} cv_guess;

void cv_guess_offer(cv_guess *guess, const char *known);

/* Adds "Did you mean ...?" to the error, or else `advice`. Always false. */
bool cv_guess_advise(const cv_guess *guess, const char *advice, cv_error *error);

#endif
