#include "reports/directory.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "harness/base/text.h"
#include "reports/formats/formats.h"
#include "reports/logs.h"
#include "reports/marks.h"
#include "reports/scenarios.h"

enum {
    /* The helpers of a run that was killed share its lock, and need a moment to end. */
    LOCK_ATTEMPTS = 20,
    LOCK_PAUSE_NS = 10 * CV_MS,
    MOST_BESIDE = 1000
};

static const char *const verdicts[] = {CV_JUNIT_NAME, CV_MARKDOWN_NAME, CV_HTML_NAME};
static const char *const traces[] = {CV_CANDUMP_NAME, CV_PCAP_NAME};

/* False only if another run has the lock: a file system without locks is no reason to give up. */
static bool lock(cv_directory *hold, unsigned attempts)
{
    hold->descriptor = open(hold->directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    while (flock(hold->descriptor, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
        if (--attempts == 0) {
            close(hold->descriptor);
            return false;
        }
        nanosleep(&(struct timespec){.tv_nsec = LOCK_PAUSE_NS}, NULL);
    }
    hold->is_held = true;
    return true;
}

static void unlock(cv_directory *hold)
{
    if (hold->descriptor >= 0) {
        flock(hold->descriptor, LOCK_UN);
        close(hold->descriptor);
    }
    hold->is_held = false;
}

static bool is_at(const char *path, const char *directory, const char *name)
{
    struct stat one;
    struct stat other;
    char *other_path = cv_format("%s/%s", directory, name);
    const bool same =
        path != NULL && stat(strcmp(path, "-") == 0 ? "/dev/stdin" : path, &one) == 0 &&
        lstat(other_path, &other) == 0 && one.st_dev == other.st_dev && one.st_ino == other.st_ino;
    free(other_path);
    return same;
}

/* What comes through a pipe may come from them. */
static bool reads_traces(const cv_directory *hold)
{
    struct stat status;
    if (!hold->listens || hold->input == NULL) {
        return false;
    }
    return strcmp(hold->input, "-") == 0 || stat(hold->input, &status) != 0 ||
           !S_ISREG(status.st_mode) || is_at(hold->input, hold->directory, CV_CANDUMP_NAME) ||
           is_at(hold->input, hold->directory, CV_PCAP_NAME);
}

static void remove_verdicts(const char *directory)
{
    for (size_t i = 0; i < CV_COUNT(verdicts); i++) {
        cv_remove_report(directory, verdicts[i]);
    }
}

static void remove_earlier(const cv_directory *hold)
{
    const char *directory = hold->directory;
    remove_verdicts(directory);
    cv_remove_logs(directory);
    if (!is_at(hold->baseline, directory, CV_JSON_NAME)) {
        cv_remove_report(directory, CV_JSON_NAME);
    }
    cv_remove_report(directory, CV_SAMPLES_NAME);
    if (!reads_traces(hold)) {
        cv_remove_traces(directory);
    }
    cv_remove_plots(directory);
    if (!hold->plays) {
        cv_remove_scenarios(directory);
    }
    cv_remove_unfinished(directory);
}

static char *beside(const char *directory, unsigned number)
{
    return cv_format("%s/beside-%u", directory, number);
}

/* The directories stay, since another run may be about to lock one. */
static void remove_earlier_beside(const cv_directory *hold)
{
    bool exists = true;
    for (unsigned number = 1; exists; number++) {
        char *directory = beside(hold->directory, number);
        cv_directory other = *hold;
        other.directory = directory;
        exists = access(directory, F_OK) == 0;
        if (exists && lock(&other, 1)) {
            remove_earlier(&other);
            unlock(&other);
        }
        free(directory);
    }
}

static bool move_aside(cv_directory *hold, cv_error *error)
{
    const char *wanted = hold->directory;
    for (unsigned number = 1; number <= MOST_BESIDE; number++) {
        free(hold->aside);
        hold->directory = hold->aside = beside(wanted, number);
        if (!cv_make_directory(hold->directory, CV_OTHER_OUT, error)) {
            return false;
        }
        if (lock(hold, 1)) {
            return true;
        }
    }
    return cv_error_set(error, "too many runs are writing into %s. Wait for them, or %s.", wanted,
                        CV_OTHER_OUT);
}

static bool are_free(const cv_directory *hold, const char *const *names, size_t count,
                     cv_error *error)
{
    for (size_t i = 0; i < count; i++) {
        if (is_at(hold->input, hold->directory, names[i])) {
            return cv_error_set(error, "a report could replace the input, %s/%s. Rename it, or %s.",
                                hold->directory, names[i], CV_OTHER_OUT);
        }
        if (!cv_is_report(hold->directory, names[i]) &&
            !cv_name_is_free(hold->directory, names[i], CV_OTHER_OUT, error)) {
            return false;
        }
    }
    return true;
}

static bool takes_a_file(const char *directory, cv_error *error)
{
    cv_output trial = cv_output_open(directory, CV_JUNIT_NAME, CV_OTHER_OUT);
    cv_output_write(&trial, "\n", 1);
    return cv_output_discard(&trial, error) &&
           (!cv_is_report(directory, CV_JUNIT_NAME) ||
            cv_error_set(error, "cannot remove the earlier reports from %s. Do that, or %s.",
                         directory, CV_OTHER_OUT));
}

bool cv_directory_take(cv_directory *hold, cv_error *error)
{
    static const char *const json[] = {CV_JSON_NAME};
    if (!cv_make_directory(hold->directory, CV_OTHER_OUT, error)) {
        return false;
    }
    if (lock(hold, LOCK_ATTEMPTS)) {
        remove_earlier_beside(hold);
    } else if (!move_aside(hold, error)) {
        return false;
    }
    const char *directory = hold->directory;
    remove_earlier(hold);
    const bool ready = are_free(hold, verdicts, CV_COUNT(verdicts), error) &&
                       are_free(hold, json, CV_COUNT(json), error) &&
                       (hold->listens || are_free(hold, traces, CV_COUNT(traces), error)) &&
                       takes_a_file(directory, error);
    if (!ready) {
        cv_revoke_junit(directory, CV_JUNIT_NAME, error);
    }
    return ready;
}

void cv_directory_release(cv_directory *hold)
{
    if (hold->is_held) {
        cv_seal_logs(hold->directory);
        unlock(hold);
    }
    free(hold->aside);
    hold->aside = NULL;
}

void cv_withdraw_verdicts(const char *directory)
{
    cv_directory hold = {.directory = directory};
    if (lock(&hold, 1)) {
        remove_verdicts(directory);
        unlock(&hold);
    }
}
