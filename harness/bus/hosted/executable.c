#include "harness/bus/hosted/executable.h"

#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

enum {
    MOST_INTERPRETERS = 5,
    FIRST_LINE_SIZE = 256
};

static bool read_at(int fd, uint64_t offset, void *into, size_t size)
{
    return pread(fd, into, size, (off_t)offset) == (ssize_t)size;
}

static bool has_interpreter(int fd, const ElfW(Ehdr) * file)
{
    ElfW(Phdr) segment;
    for (size_t i = 0; i < file->e_phnum; i++) {
        if (read_at(fd, file->e_phoff + i * sizeof segment, &segment, sizeof segment) &&
            segment.p_type == PT_INTERP) {
            return true;
        }
    }
    return false;
}

static bool is_go(int fd, const ElfW(Ehdr) * file)
{
    static const char wanted[] = ".go.buildinfo";
    ElfW(Shdr) names;
    ElfW(Shdr) section;
    char name[sizeof wanted];
    if (!read_at(fd, file->e_shoff + file->e_shstrndx * sizeof names, &names, sizeof names)) {
        return false;
    }
    for (size_t i = 0; i < file->e_shnum; i++) {
        if (read_at(fd, file->e_shoff + i * sizeof section, &section, sizeof section) &&
            read_at(fd, names.sh_offset + section.sh_name, name, sizeof name) &&
            memcmp(name, wanted, sizeof name) == 0) {
            return true;
        }
    }
    return false;
}

static bool is_foreign(const ElfW(Ehdr) * file)
{
    ElfW(Ehdr) own;
    const int fd = open("/proc/self/exe", O_RDONLY | O_CLOEXEC);
    if (fd < 0) {
        return false;
    }
    const bool known = read_at(fd, 0, &own, sizeof own);
    close(fd);
    return known &&
           (own.e_machine != file->e_machine || own.e_ident[EI_CLASS] != file->e_ident[EI_CLASS]);
}

static const char *judge_contents(int fd, const char *path)
{
    ElfW(Ehdr) file;
    if (!read_at(fd, 0, &file, sizeof file) || memcmp(file.e_ident, ELFMAG, SELFMAG) != 0) {
        return NULL;
    }
    if (is_foreign(&file)) {
        return "it is built for another architecture than covet. Build it for this one";
    }
    if (is_go(fd, &file)) {
        return "it is a Go program, which calls the kernel directly. No option of its build "
               "changes that";
    }
    /* The C library's own: the loader, and ldconfig, which Python runs to find libraries. */
    const bool harmless = strstr(path, "/ld-linux") != NULL || strstr(path, "/ldconfig") != NULL;
    return harmless || has_interpreter(fd, &file)
               ? NULL
               : "it is linked statically. Link it without -static";
}

static bool is_privileged(const char *path, const struct stat *file)
{
    return (file->st_mode & (S_ISUID | S_ISGID)) != 0 ||
           getxattr(path, "security.capability", NULL, 0) > 0;
}

static bool is_executable(const char *path, struct stat *file)
{
    return stat(path, file) == 0 && S_ISREG(file->st_mode) && access(path, X_OK) == 0;
}

/* For a script, `path` becomes that of its interpreter; otherwise it becomes empty. */
static const char *judge(char path[PATH_MAX])
{
    struct stat file;
    char line[FIRST_LINE_SIZE] = "";
    const char *obstacle = NULL;
    const bool executable = is_executable(path, &file);
    const int fd = executable ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    const bool script = pread(fd, line, sizeof line - 1, 0) > 2 && strncmp(line, "#!", 2) == 0;
    if (executable && !script) {
        obstacle = is_privileged(path, &file)
                       ? "it is set-user-ID, set-group-ID or has capabilities. Use a plain copy, "
                         "which needs no privileges here"
                       : judge_contents(fd, path);
    }
    if (fd >= 0) {
        close(fd);
    }
    const char *next = script ? line + 2 + strspn(line + 2, " \t") : "";
    (void)snprintf(path, PATH_MAX, "%.*s", (int)strcspn(next, " \t\n"), next);
    return obstacle;
}

static void search(const char *name, char path[PATH_MAX])
{
    const char *list = getenv("PATH");
    for (const char *entry = list != NULL ? list : "/bin:/usr/bin";; entry++) {
        const int length = (int)strcspn(entry, ":");
        struct stat file;
        (void)snprintf(path, PATH_MAX, "%.*s%s%s", length, entry, length > 0 ? "/" : "", name);
        entry += length;
        if (*entry == '\0' || is_executable(path, &file)) {
            return;
        }
    }
}

const char *cv_hosting_obstacle(const char *file, bool searched)
{
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s", file);
    if (searched && strchr(file, '/') == NULL) {
        search(file, path);
    }
    const char *obstacle = NULL;
    for (int depth = 0; depth <= MOST_INTERPRETERS && path[0] != '\0'; depth++) {
        obstacle = judge(path);
    }
    return obstacle;
}
