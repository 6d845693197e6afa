#include "harness/base/file.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool refuse(const char *path, int cause, cv_error *error)
{
    return cv_error_set(error, "cannot read %s: %s. Check the path and its permissions.", path,
                        strerror(cause));
}

static bool read_stream(FILE *file, const char *path, size_t size_limit, cv_text *bytes,
                        cv_error *error)
{
    char block[16384];
    size_t count = sizeof block;
    while (count == sizeof block) {
        count = fread(block, 1, sizeof block, file);
        if (ferror(file)) {
            return refuse(path, errno, error);
        }
        if (count > size_limit - bytes->length) {
            return cv_error_set(
                error, "%s is larger than the limit of %zu bytes. Check that it is the right file.",
                path, size_limit);
        }
        cv_text_append(bytes, block, count);
    }
    return true;
}

bool cv_file_read(const char *path, size_t size_limit, cv_text *bytes, cv_error *error)
{
    FILE *file = fopen(path, "rbe");
    if (file == NULL) {
        return refuse(path, errno, error);
    }
    const bool complete = read_stream(file, path, size_limit, bytes, error);
    fclose(file);
    if (!complete) {
        cv_text_free(bytes);
    }
    return complete;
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
