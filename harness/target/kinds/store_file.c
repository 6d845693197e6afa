#include "harness/target/kinds/store_file.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "harness/base/file.h"
#include "harness/base/memory.h"

enum {
    SIZE_LIMIT = 16 << 20,
    MOST_LINKS = 40,
    MOST_COPIES = 1000
};

static char *directory_of(const char *path)
{
    char *copy = cv_copy_string(path);
    char *directory = cv_copy_string(dirname(copy));
    free(copy);
    return directory;
}

/* Not realpath(), because the file that a link names need not exist yet. */
static char *follow_links(const char *path)
{
    char *followed = cv_copy_string(path);
    for (int i = 0; i < MOST_LINKS; i++) {
        char target[PATH_MAX] = "";
        if (readlink(followed, target, sizeof target - 1) < 0) {
            break;
        }
        char *directory = directory_of(followed);
        free(followed);
        followed =
            target[0] == '/' ? cv_copy_string(target) : cv_format("%s/%s", directory, target);
        free(directory);
    }
    return followed;
}

/* Owner and permissions are those of `like`, or of a new file. Closes `fd`; 0 or an errno. */
static int fill(int fd, const char *like, const void *bytes, size_t size)
{
    const mode_t mask = umask(0);
    umask(mask);
    struct stat former = {.st_mode = 0666 & ~mask};
    if (stat(like, &former) == 0 && fchown(fd, former.st_uid, former.st_gid) != 0 &&
        fchown(fd, (uid_t)-1, former.st_gid) != 0) {
        former.st_mode &= ~(mode_t)S_IRWXG; /* they were another group's rights */
    }
    (void)fchmod(fd, former.st_mode & ACCESSPERMS);
    int failure = cv_write_all(fd, bytes, size);
    failure = failure == 0 && fsync(fd) != 0 ? errno : failure;
    return close(fd) != 0 && failure == 0 ? errno : failure;
}

static int replace(const char *path, const void *bytes, size_t size)
{
    char *directory = directory_of(path);
    char *temporary = cv_format("%s/.covet-store-XXXXXX", directory);
    const int fd = mkostemp(temporary, O_CLOEXEC);
    int failure = fd < 0 ? errno : fill(fd, path, bytes, size);
    failure = failure == 0 && rename(temporary, path) != 0 ? errno : failure;
    if (failure != 0 && fd >= 0) {
        unlink(temporary);
    }
    const int directory_fd = open(directory, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (directory_fd >= 0) {
        (void)fsync(directory_fd);
        close(directory_fd);
    }
    free(temporary);
    free(directory);
    return failure;
}

/* Never over an earlier copy. */
static int keep_damaged(cv_store_file *file)
{
    int failure = EEXIST;
    for (int number = 1; failure == EEXIST && number <= MOST_COPIES; number++) {
        char *copy = number == 1 ? cv_format("%s.damaged", file->path)
                                 : cv_format("%s.damaged.%d", file->path, number);
        const int fd = open(copy, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0600);
        failure = fd < 0 ? errno : fill(fd, file->path, file->image.data, file->image.length);
        if (failure == 0) {
            file->environment->notice("the damaged %s is kept as %s.", file->path, copy);
        } else if (fd >= 0) {
            unlink(copy);
        }
        free(copy);
    }
    file->damaged = failure != 0;
    return failure;
}

static bool keep(void *context, const void *bytes, size_t size)
{
    cv_store_file *file = context;
    char *path = follow_links(file->path);
    /* A rename would get round the protection of a read-only file. */
    int failure = access(path, W_OK) != 0 && errno != ENOENT ? errno : 0;
    failure = failure == 0 && file->damaged ? keep_damaged(file) : failure;
    failure = failure == 0 ? replace(path, bytes, size) : failure;
    if (failure != 0) {
        file->environment->notice(
            "cannot write %s: %s. The node's store fails, and the file stays as it was.",
            file->path, strerror(failure));
    }
    free(path);
    return failure == 0;
}

static bool check_creatable(const char *path, cv_error *error)
{
    char *followed = follow_links(path);
    char *directory = directory_of(followed);
    const bool creatable =
        access(directory, W_OK | X_OK) == 0 ||
        cv_error_set(error, "cannot create %s: %s. Check its directory.", path, strerror(errno));
    free(directory);
    free(followed);
    return creatable;
}

bool cv_store_file_check(cv_store_file *file, const char *device_name, cv_error *error)
{
    if (file->path == NULL) {
        return true;
    }
    const char *refusal =
        file->environment->built_ins->refuse_store(&file->image, device_name, &file->damaged);
    if (file->damaged) {
        file->environment->notice(
            "%s is damaged, so the node starts with its defaults and an EEPROM error. "
            "Put a good copy back, or remove it to start afresh.",
            file->path);
    }
    return refusal == NULL ||
           cv_error_set(error, "%s %s, and is left as it is. Give --store another file.",
                        file->path, refusal);
}

bool cv_store_file_open(cv_store_file *file, const char *path, bool writable,
                        const cv_environment *environment, cv_error *error)
{
    *file = (cv_store_file){.path = path, .writable = writable, .environment = environment};
    struct stat found;
    const bool exists = stat(path, &found) == 0;
    if (writable && !exists && errno == ENOENT) {
        return check_creatable(path, error);
    }
    if (writable && exists && !S_ISREG(found.st_mode)) {
        return cv_error_set(error, "%s is not a regular file. Give --store the name of one.", path);
    }
    return cv_file_read(path, SIZE_LIMIT, &file->image, error);
}

void cv_store_file_close(cv_store_file *file)
{
    cv_text_free(&file->image);
}

cv_storage cv_store_file_storage(cv_store_file *file)
{
    return (cv_storage){file->image.data, file->image.length, file, file->writable ? keep : NULL};
}
