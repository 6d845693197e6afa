#include "reports/output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"

#define REMEDY "Put that right, or choose another directory with --out."

enum {
    NAME_ATTEMPTS = 100,
    MARK_WITHIN_BYTES = 512
};

cv_output cv_output_open(const char *directory, const char *name)
{
    cv_output output = {.path = cv_format("%s/%s", directory, name), .error_number = EEXIST};
    /* Not mkstemp(), whose files only their owner may read. */
    for (int attempt = 0; attempt < NAME_ATTEMPTS && output.error_number == EEXIST; attempt++) {
        free(output.temporary_path);
        output.temporary_path = cv_format("%s/.covet-%d-%d.tmp", directory, getpid(), attempt);
        output.descriptor =
            open(output.temporary_path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        output.error_number = output.descriptor < 0 ? errno : 0;
    }
    return output;
}

int cv_write_all(int descriptor, const void *bytes, size_t length)
{
    for (size_t done = 0; done < length;) {
        const ssize_t written = write(descriptor, (const char *)bytes + done, length - done);
        if (written < 0 && errno != EINTR) {
            return errno;
        }
        done += written > 0 ? (size_t)written : 0;
    }
    return 0;
}

void cv_output_write(cv_output *output, const void *bytes, size_t length)
{
    if (output->error_number == 0) {
        output->error_number = cv_write_all(output->descriptor, bytes, length);
    }
}

static bool finish(cv_output *output, bool keep, cv_error *error)
{
    int failure = output->error_number;
    if (output->descriptor >= 0) {
        if (close(output->descriptor) != 0 && failure == 0) {
            failure = errno;
        }
        if (keep && failure == 0 && rename(output->temporary_path, output->path) != 0) {
            failure = errno;
        }
        if (!keep || failure != 0) {
            unlink(output->temporary_path);
        }
    }
    if (failure != 0) {
        cv_error_set(error, "cannot write %s: %s. " REMEDY, output->path, strerror(failure));
    }
    free(output->path);
    free(output->temporary_path);
    *output = (cv_output){.descriptor = -1};
    return failure == 0;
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

bool cv_make_directory(const char *path, cv_error *error)
{
    if (path[0] == '\0') {
        return cv_error_set(error, "the name of the output directory is empty. " REMEDY);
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
    return failure == 0 || cv_error_set(error, "cannot create the directory %s: %s. " REMEDY, path,
                                        strerror(failure));
}

void cv_remove_if_marked(const char *directory, const char *name, const char *mark)
{
    char *path = cv_format("%s/%s", directory, name);
    struct stat status;
    FILE *file = lstat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rbe") : NULL;
    if (file != NULL) {
        char head[MARK_WITHIN_BYTES];
        const size_t length = fread(head, 1, sizeof head, file);
        fclose(file);
        if (memmem(head, length, mark, strlen(mark)) != NULL) {
            unlink(path);
        }
    }
    free(path);
}
