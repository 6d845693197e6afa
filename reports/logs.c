#include "reports/logs.h"

#include <fnmatch.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/file.h"
#include "harness/base/words.h"
#include "reports/formats/formats.h"
#include "reports/marks.h"

/* After the mark come words of the form NAME, or NAME=SIZE once the log is complete. */
#define LIST_NAME ".covet-logs"
#define LIST_MARK "logs-of-covet:"

enum {
    SIZE_LIMIT = 1 << 16
};

static cv_words read_list(const char *directory)
{
    cv_words logs = {0};
    cv_text text = {0};
    cv_error ignored;
    char *path = cv_format("%s/" LIST_NAME, directory);
    if (cv_is_marked(directory, LIST_NAME, LIST_MARK) &&
        cv_file_read(path, SIZE_LIMIT, &text, &ignored)) {
        cv_words_split(&logs, cv_text_string(&text) + strlen(LIST_MARK));
    }
    cv_text_free(&text);
    free(path);
    return logs;
}

static bool write_list(const char *directory, const cv_words *logs, cv_error *error)
{
    cv_text text = {0};
    cv_text_printf(&text, LIST_MARK);
    for (size_t i = 0; i < logs->count; i++) {
        cv_text_printf(&text, " %s", logs->items[i]);
    }
    cv_output output = cv_output_open(directory, LIST_NAME, CV_OTHER_OUT);
    output.replaces = cv_is_marked(directory, LIST_NAME, LIST_MARK);
    cv_output_write(&output, text.data, text.length);
    cv_text_free(&text);
    return cv_output_commit(&output, error);
}

char *cv_reserve_log(const char *directory, const char *name, cv_error *error)
{
    cv_words logs = read_list(directory);
    cv_words_add(&logs, name);
    const bool reserved = cv_name_is_free(directory, name, CV_OTHER_OUT, error) &&
                          write_list(directory, &logs, error);
    cv_words_free(&logs);
    return reserved ? cv_format("%s/%s", directory, name) : NULL;
}

void cv_seal_logs(const char *directory)
{
    cv_words logs = read_list(directory);
    for (size_t i = 0; i < logs.count; i++) {
        char *name = logs.items[i];
        if (strchr(name, '=') == NULL) {
            logs.items[i] = cv_format("%s=%" PRId64, name, cv_file_size(directory, name));
            free(name);
        }
    }
    cv_error ignored; /* the list stays true without the sizes */
    if (logs.count > 0) {
        write_list(directory, &logs, &ignored);
    }
    cv_words_free(&logs);
}

/* A copy of the directory may lack the hidden list, but its report.json names the target. */
static bool report_has_log(const char *directory)
{
    return cv_is_marked(directory, CV_JSON_NAME, CV_JSON_MARK "\"program ") ||
           cv_is_marked(directory, CV_JSON_NAME, CV_JSON_MARK "\"plug-in ");
}

void cv_remove_logs(const char *directory)
{
    cv_words logs = read_list(directory);
    if (logs.count == 0 && report_has_log(directory)) {
        cv_words_add(&logs, CV_LOG_NAME);
    }
    for (size_t i = 0; i < logs.count; i++) {
        char *sealed = logs.items[i];
        const char *name = strsep(&sealed, "=");
        const int64_t size = cv_file_size(directory, name);
        if (fnmatch("node*.log", name, FNM_PATHNAME) == 0 && size >= 0 &&
            (sealed == NULL || strtoll(sealed, NULL, 10) == size)) {
            cv_remove_file(directory, name);
        }
    }
    cv_remove_if_marked(directory, LIST_NAME, LIST_MARK);
    cv_words_free(&logs);
}
