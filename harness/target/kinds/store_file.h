/* The file of --store: a built-in node's non-volatile memory, byte for byte. */
#ifndef HARNESS_TARGET_KINDS_STORE_FILE_H
#define HARNESS_TARGET_KINDS_STORE_FILE_H

#include "harness/bus/mount.h"
#include "harness/target/environment.h"

/* {0} stands for no file. */
typedef struct cv_store_file {
    const char *path;
    const cv_environment *environment;
    cv_text image; /* as it was found */
    bool writable;
    bool damaged; /* and no copy has been kept yet */
} cv_store_file;

/* Only a writable one may be missing. `path` must outlive it. Close it also if this fails. */
bool cv_store_file_open(cv_store_file *file, const char *path, bool writable,
                        const cv_environment *environment, cv_error *error);
void cv_store_file_close(cv_store_file *file);

/*
 * Before the node runs: refuses what is no store file, or one of a newer version or of a device
 * with another name (1008h). A damaged one gives a notice.
 */
bool cv_store_file_check(cv_store_file *file, const char *device_name, cv_error *error);

/* For a mount, which `file` must outlive. A store that cannot be written gives a notice. */
cv_storage cv_store_file_storage(cv_store_file *file);

#endif
