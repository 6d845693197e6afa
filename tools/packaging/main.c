/* Usage: covet-pages MANUAL WORDS, or covet-pages OUTLINE. It serves the build, and is not
 * installed. */
#include <stdbool.h>
#include <stdlib.h>

#include "tools/packaging/pages.h"

static bool write_file(const char *path, void (*write)(FILE *stream))
{
    FILE *stream = fopen(path, "we");
    if (stream != NULL) {
        write(stream);
        const bool failed = ferror(stream) != 0;
        if (fclose(stream) == 0 && !failed) {
            return true;
        }
    }
    perror(path);
    return false;
}

int main(int argc, char **argv)
{
    if (argc == 2) {
        return write_file(argv[1], cv_write_outline) ? EXIT_SUCCESS : EXIT_FAILURE;
    }
    return argc == 3 && write_file(argv[1], cv_write_manual) && write_file(argv[2], cv_write_words)
               ? EXIT_SUCCESS
               : EXIT_FAILURE;
}
