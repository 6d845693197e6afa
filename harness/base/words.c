#include "harness/base/words.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "harness/base/memory.h"

enum {
    SHORTEST_START = 3,
    LONGEST_WORD = 96
};

void cv_words_adopt(cv_words *words, char *word)
{
    words->items = cv_grow(words->items, &words->capacity, words->count + 1, sizeof word);
    words->items[words->count++] = word;
}

void cv_words_add(cv_words *words, const char *word)
{
    cv_words_adopt(words, cv_copy_string(word));
}

void cv_words_split(cv_words *words, const char *list)
{
    static const char separators[] = ", \t";
    for (list += strspn(list, separators); *list != '\0'; list += strspn(list, separators)) {
        const size_t length = strcspn(list, separators);
        cv_words_adopt(words, cv_format("%.*s", (int)length, list));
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
        cv_words_adopt(words, cv_text_take(&word));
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

static bool differ(char a, char b)
{
    return tolower((unsigned char)a) != tolower((unsigned char)b);
}

/* Levenshtein's, without regard to case, and with a swap of neighbours as one edit. */
static size_t edit_distance(const char *a, const char *b)
{
    const size_t height = cv_min(strlen(a), LONGEST_WORD);
    const size_t width = cv_min(strlen(b), LONGEST_WORD);
    size_t rows[3][LONGEST_WORD + 1] = {{0}};
    for (size_t i = 0; i <= height; i++) {
        size_t *row = rows[i % 3];
        const size_t *above = rows[(i + 2) % 3];
        for (size_t j = 0; j <= width; j++) {
            row[j] = i == 0 || j == 0 ? i + j
                                      : cv_min(above[j - 1] + differ(a[i - 1], b[j - 1]),
                                               cv_min(above[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && !differ(a[i - 1], b[j - 2]) && !differ(a[i - 2], b[j - 1])) {
                row[j] = cv_min(row[j], rows[(i + 1) % 3][j - 2] + 1);
            }
        }
    }
    return rows[height % 3][width];
}

void cv_guess_offer(cv_guess *guess, const char *known)
{
    const size_t length = strlen(guess->typed);
    const size_t most = cv_max(2, length / 3);
    const bool is_start = length >= SHORTEST_START && strncasecmp(guess->typed, known, length) == 0;
    const size_t edits = edit_distance(guess->typed, known);
    /* The start of a word ranks behind a slip of one key, and before two. */
    const size_t distance = is_start ? cv_min(2 * edits, 3) : 2 * edits;
    if (distance <= 2 * most && (guess->nearest == NULL || distance < guess->distance)) {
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
