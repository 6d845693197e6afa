/* Options as tables: one row gives the flag, its help and the member that takes its value. */
#ifndef HARNESS_TARGET_READING_OPTIONS_H
#define HARNESS_TARGET_READING_OPTIONS_H

#include "harness/base/words.h"

/* Stores the text's value in `member`. The text lives as long as the values do. */
typedef bool cv_option_reader(void *member, const char *text, cv_error *error);

typedef struct cv_option {
    const char *name;  /* without the dashes */
    const char *value; /* its name in the help, such as "FILE"; NULL for a flag */
    cv_option_reader *read;
    size_t offset;
    const char *help;
} cv_option;

/* Options that fill one structure, which starts zeroed. Several commands may share a group. */
typedef struct cv_option_group {
    const char *title;
    const cv_option *options;
    size_t count;
    size_t size;
} cv_option_group;

#define CV_OPTION_GROUP(title, options, type)           \
    {                                                   \
        title, options, CV_COUNT(options), sizeof(type) \
    }

/* Into a bool, a const char *, a cv_words, a uint8_t, a uint32_t and a uint64_t. */
bool cv_read_flag(void *member, const char *text, cv_error *error);
bool cv_read_text(void *member, const char *text, cv_error *error);
bool cv_read_list(void *member, const char *text, cv_error *error);
bool cv_read_node_id(void *member, const char *text, cv_error *error);
bool cv_read_bitrate(void *member, const char *text, cv_error *error);

/* "10s", "250ms" or "1.5 s", in nanoseconds and above 0. A bare number is seconds. */
bool cv_read_duration(void *member, const char *text, cv_error *error);

#endif
