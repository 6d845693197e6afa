#include "reports/marks.h"

#include <dirent.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/base/text.h"
#include "reports/formats/formats.h"
#include "reports/formats/traces.h"

enum {
    HEAD_BYTES = 512
};

typedef struct {
    char bytes[HEAD_BYTES];
    size_t length; /* 0 also for what is no regular file */
} head;

static const struct {
    const char *name;
    const char *mark;
    bool (*is_start)(const char *bytes, size_t length); /* for a format without room for a mark */
} reports[] = {
    {CV_JUNIT_NAME, CV_JUNIT_MARK, NULL},     {CV_JSON_NAME, CV_JSON_MARK, NULL},
    {CV_MARKDOWN_NAME, CV_PAGE_MARK, NULL},   {CV_HTML_NAME, CV_PAGE_MARK, NULL},
    {CV_SAMPLES_NAME, CV_SAMPLES_MARK, NULL}, {CV_CANDUMP_NAME, NULL, cv_starts_our_candump},
    {CV_PCAP_NAME, NULL, cv_starts_our_pcap},
};

static head head_of(const char *directory, const char *name)
{
    head start = {0};
    char *path = cv_format("%s/%s", directory, name);
    struct stat status;
    const bool is_regular = lstat(path, &status) == 0 && S_ISREG(status.st_mode);
    const int descriptor = is_regular ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor >= 0) {
        const ssize_t length = read(descriptor, start.bytes, sizeof start.bytes);
        start.length = length > 0 ? (size_t)length : 0;
        close(descriptor);
    }
    free(path);
    return start;
}

bool cv_is_marked(const char *directory, const char *name, const char *mark)
{
    const head start = head_of(directory, name);
    return memmem(start.bytes, start.length, mark, strlen(mark)) != NULL;
}

bool cv_remove_if_marked(const char *directory, const char *name, const char *mark)
{
    return cv_is_marked(directory, name, mark) && cv_remove_file(directory, name);
}

void cv_remove_folder(const char *directory, const char *name, char *(*mark_of)(const char *file))
{
    char *folder = cv_format("%s/%s", directory, name);
    DIR *listing = opendir(folder);
    bool removed = false;
    for (const struct dirent *file = NULL; listing != NULL && (file = readdir(listing)) != NULL;) {
        char *mark = mark_of(file->d_name);
        removed = cv_remove_if_marked(folder, file->d_name, mark) || removed;
        free(mark);
    }
    if (listing != NULL) {
        closedir(listing);
    }
    cv_remove_unfinished(folder);
    if (removed) {
        rmdir(folder);
    }
    free(folder);
}

bool cv_is_report(const char *directory, const char *name)
{
    for (size_t i = 0; i < CV_COUNT(reports); i++) {
        if (strcmp(reports[i].name, name) != 0) {
            continue;
        }
        if (reports[i].mark != NULL) {
            return cv_is_marked(directory, name, reports[i].mark);
        }
        const head start = head_of(directory, name);
        return reports[i].is_start(start.bytes, start.length);
    }
    return false;
}

void cv_remove_report(const char *directory, const char *name)
{
    if (cv_is_report(directory, name)) {
        cv_remove_file(directory, name);
    }
}

/* The log of a run without frames is empty, and is known by the pcap beside it. */
void cv_remove_traces(const char *directory)
{
    if (cv_is_report(directory, CV_PCAP_NAME) && cv_file_size(directory, CV_CANDUMP_NAME) == 0) {
        cv_remove_file(directory, CV_CANDUMP_NAME);
    }
    cv_remove_report(directory, CV_CANDUMP_NAME);
    cv_remove_report(directory, CV_PCAP_NAME);
}

void cv_revoke_junit(const char *directory, const char *name, cv_error *error)
{
    if (!cv_is_marked(directory, name, CV_JUNIT_MARK)) {
        return;
    }
    char *path = cv_format("%s/%s", directory, name);
    cv_output output = {.descriptor = open(path, O_WRONLY | O_TRUNC | O_CLOEXEC)};
    if (output.descriptor < 0) {
        cv_error_set(error, "%s %s is that of an earlier run.", error->text, path);
    } else {
        cv_write_junit(&(cv_report){.run = &(cv_run){.problem = error->text}}, &output);
        if (output.error_number != 0) {
            (void)!ftruncate(output.descriptor, 0);
        }
        close(output.descriptor);
    }
    free(path);
}
