#include "harness/target/kinds/work_directory.h"

#include <errno.h>
#include <ftw.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "harness/base/text.h"

enum {
    OPEN_DIRECTORIES = 16
};

bool cv_work_directory_make(cv_work_directory *work, char *const *argv, cv_error *error)
{
    const char *temporary = getenv("TMPDIR");
    char *path =
        cv_format("%s/covet-XXXXXX", temporary != NULL && temporary[0] == '/' ? temporary : "/tmp");
    char *here = get_current_dir_name();
    if (here == NULL || mkdtemp(path) == NULL) {
        cv_error_set(error, "cannot make the directory %s: %s. Set TMPDIR.", path, strerror(errno));
        free(path);
        free(here);
        return false;
    }
    size_t count = 0;
    while (argv[count] != NULL) {
        count++;
    }
    *work = (cv_work_directory){path, cv_alloc(count + 1, sizeof(char *))};
    for (size_t i = 0; i < count; i++) {
        const bool is_searched = i == 0 && strchr(argv[i], '/') == NULL;
        const bool is_relative = argv[i][0] != '/' && !is_searched && access(argv[i], F_OK) == 0;
        work->argv[i] = is_relative ? cv_format("%s/%s", here, argv[i]) : cv_copy_string(argv[i]);
    }
    free(here);
    return true;
}

static int remove_within(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status;
    (void)kind;
    if (place->level > 0) {
        remove(path);
    }
    return 0;
}

void cv_work_directory_empty(const char *path)
{
    nftw(path, remove_within, OPEN_DIRECTORIES, FTW_DEPTH | FTW_PHYS | FTW_MOUNT);
}

void cv_work_directory_remove(cv_work_directory *work)
{
    if (work->path == NULL) {
        return;
    }
    cv_work_directory_empty(work->path);
    rmdir(work->path);
    for (char **argument = work->argv; *argument != NULL; argument++) {
        free(*argument);
    }
    free(work->argv);
    free(work->path);
    *work = (cv_work_directory){0};
}
