#include "harness/base/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "harness/base/memory.h"

enum {
    LONGEST_WORD = 96
};

static void add_owned(cv_words *words, char *word)
{
    words->items = cv_grow(words->items, &words->capacity, words->count + 1, sizeof word);
    words->items[words->count++] = word;
}

void cv_words_add(cv_words *words, const char *word)
{
    add_owned(words, cv_copy_string(word));
}

void cv_words_split(cv_words *words, const char *list)
{
    static const char separators[] = ", \t";
    for (list += strspn(list, separators); *list != '\0'; list += strspn(list, separators)) {
        const size_t length = strcspn(list, separators);
        add_owned(words, cv_format("%.*s", (int)length, list));
        list += length;
    }
}

bool cv_words_split_quoted(cv_words *words, const char *line)
{
    char quote = '\0';
    for (line += strspn(line, " \t"); *line != '\0'; line += strspn(line, " \t")) {
        cv_text word = {0};
        for (; *line != '\0' && (quote != '\0' || !isblank((unsigned char)*line)); line++) {
            if (*line == quote) {
                quote = '\0';
            } else if (quote == '\0' && (*line == '"' || *line == '\'')) {
                quote = *line;
            } else {
                cv_text_append(&word, line, 1);
            }
        }
        add_owned(words, cv_text_take(&word));
    }
    return quote == '\0';
}

void cv_words_free(cv_words *words)
{
    for (size_t i = 0; i < words->count; i++) {
        free(words->items[i]);
    }
    free(words->items);
    *words = (cv_words){0};
}

void cv_text_append_quoted(cv_text *text, const char *word)
{
    bool plain = word[0] != '\0';
    for (const char *at = word; *at != '\0'; at++) {
        plain = plain && (isalnum((unsigned char)*at) || strchr("_-./:,=+@%", *at) != NULL);
    }
    if (plain) {
        cv_text_printf(text, "%s", word);
        return;
    }
    cv_text_printf(text, "'");
    for (const char *at = word; *at != '\0'; at++) {
        cv_text_append(text, *at == '\'' ? "'\\''" : at, *at == '\'' ? 4 : 1);
    }
    cv_text_printf(text, "'");
}

/* Levenshtein's, without regard to case. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t length = cv_min(strlen(b), LONGEST_WORD);
    size_t row[LONGEST_WORD + 1];
    for (size_t j = 0; j <= length; j++) {
        row[j] = j;
    }
    for (size_t i = 0; a[i] != '\0' && i < LONGEST_WORD; i++) {
        size_t diagonal = row[0]++;
        for (size_t j = 0; j < length; j++) {
            const bool differs = strncasecmp(&a[i], &b[j], 1) != 0;
            const size_t best = cv_min(diagonal + differs, cv_min(row[j], row[j + 1]) + 1);
            diagonal = row[j + 1];
            row[j + 1] = best;
        }
    }
    return row[length];
}

void cv_guess_offer(cv_guess *guess, const char *known)
{
    const size_t distance = edit_distance(guess->typed, known);
    if (distance <= cv_max(2, strlen(guess->typed) / 3) &&
        (guess->nearest == NULL || distance < guess->distance)) {
        guess->nearest = known;
        guess->distance = distance;
    }
}

bool cv_guess_advise(const cv_guess *guess, const char *advice, cv_error *error)
{
    if (guess->nearest != NULL) {
        return cv_error_set(error, "%s Did you mean \"%s\"?", error->text, guess->nearest);
    }
    return cv_error_set(error, "%s %s", error->text, advice);
}
