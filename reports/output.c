#include "reports/output.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <fnmatch.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/base/file.h"
#include "harness/base/memory.h"
#include "harness/base/text.h"

#define TEMPORARY ".covet-"

enum {
    NAME_ATTEMPTS = 100
};

cv_output cv_output_open(const char *directory, const char *name, const char *remedy)
{
    cv_output output = {
        .path = cv_format("%s/%s", directory, name), .error_number = EEXIST, .remedy = remedy};
    /* Not mkstemp(), whose files only their owner may read. */
    for (int attempt = 0; attempt < NAME_ATTEMPTS && output.error_number == EEXIST; attempt++) {
        free(output.temporary_path);
        output.temporary_path =
            cv_format("%s/" TEMPORARY "%d-%d.tmp", directory, getpid(), attempt);
        output.descriptor =
            open(output.temporary_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        output.error_number = output.descriptor < 0 ? errno : 0;
    }
    return output;
}

void cv_output_write(cv_output *output, const void *bytes, size_t length)
{
    if (output->error_number == 0) {
        output->error_number = cv_write_all(output->descriptor, bytes, length);
    }
}

static bool is_free(const char *path, const char *remedy, cv_error *error)
{
    struct stat status;
    return lstat(path, &status) != 0 || (S_ISREG(status.st_mode) && status.st_size == 0) ||
           cv_error_set(error, "%s is in the way, and covet did not write it. Move it, or %s.",
                        path, remedy);
}

bool cv_name_is_free(const char *directory, const char *name, const char *remedy, cv_error *error)
{
    char *path = cv_format("%s/%s", directory, name);
    const bool loses_nothing = is_free(path, remedy, error);
    free(path);
    return loses_nothing;
}

static bool finish(cv_output *output, bool keep, cv_error *error)
{
    const bool refused = keep && !output->replaces && !is_free(output->path, output->remedy, error);
    int failure = output->error_number;
    if (output->descriptor >= 0) {
        if (close(output->descriptor) != 0 && failure == 0) {
            failure = errno;
        }
        const bool names_it = keep && !refused && failure == 0;
        if (names_it && rename(output->temporary_path, output->path) != 0) {
            failure = errno;
        }
        if (!names_it || failure != 0) {
            unlink(output->temporary_path);
        }
    }
    if (failure != 0) {
        cv_error_set(error, "cannot write %s: %s. Put that right, or %s.", output->path,
                     strerror(failure), output->remedy);
    }
    free(output->path);
    free(output->temporary_path);
    *output = (cv_output){.descriptor = -1};
    return failure == 0 && !refused;
}

bool cv_output_commit(cv_output *output, cv_error *error)
{
    return finish(output, true, error);
}

bool cv_output_discard(cv_output *output, cv_error *error)
{
    return finish(output, false, error);
}

static int make_one_directory(const char *path)
{
    struct stat status;
    if (stat(path, &status) == 0) {
        return S_ISDIR(status.st_mode) ? 0 : ENOTDIR;
    }
    return mkdir(path, 0777) == 0 || errno == EEXIST ? 0 : errno;
}

bool cv_make_directory(const char *path, const char *remedy, cv_error *error)
{
    if (path[0] == '\0') {
        return cv_error_set(
            error, "the name of the output directory is empty. Put that right, or %s.", remedy);
    }
    char *parent = cv_copy_string(path);
    int failure = 0;
    for (char *slash = parent; failure == 0 && (slash = strchr(slash + 1, '/')) != NULL;) {
        *slash = '\0';
        failure = make_one_directory(parent);
        *slash = '/';
    }
    free(parent);
    failure = failure != 0 ? failure : make_one_directory(path);
    return failure == 0 ||
           cv_error_set(error, "cannot create the directory %s: %s. Put that right, or %s.", path,
                        strerror(failure), remedy);
}

int64_t cv_file_size(const char *directory, const char *name)
{
    char *path = cv_format("%s/%s", directory, name);
    struct stat status;
    const bool is_regular = lstat(path, &status) == 0 && S_ISREG(status.st_mode);
    free(path);
    return is_regular ? status.st_size : -1;
}

bool cv_remove_file(const char *directory, const char *name)
{
    char *path = cv_format("%s/%s", directory, name);
    const bool removed = unlink(path) == 0;
    free(path);
    return removed;
}

static bool is_unfinished(const char *name)
{
    return fnmatch(TEMPORARY "+([0-9])-+([0-9]).tmp", name, FNM_EXTMATCH) == 0 &&
           kill((pid_t)strtol(name + strlen(TEMPORARY), NULL, 10), 0) != 0 && errno == ESRCH;
}

void cv_remove_unfinished(const char *directory)
{
    DIR *listing = opendir(directory);
    if (listing == NULL) {
        return;
    }
    for (const struct dirent *entry = NULL; (entry = readdir(listing)) != NULL;) {
        if (is_unfinished(entry->d_name)) {
            cv_remove_file(directory, entry->d_name);
        }
    }
    closedir(listing);
}
