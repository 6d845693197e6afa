#include "reports/plots.h"

#include <ctype.h>
#include <dirent.h>
#include <stdlib.h>
#include <string.h>

#include "harness/base/memory.h"
#include "reports/gnuplot.h"
#include "reports/output.h"
#include "reports/plot_script.h"

#define SVG_END "</svg>"

/* It holds the file's name, so that a copy which someone keeps under another name is theirs. */
static char *mark_of(const char *name)
{
    return cv_format("<?covet plot=\"%s\"?>\n", name);
}

void cv_remove_plots(const char *directory)
{
    DIR *listing = opendir(directory);
    if (listing == NULL) {
        return;
    }
    for (const struct dirent *entry = NULL; (entry = readdir(listing)) != NULL;) {
        char *mark = mark_of(entry->d_name);
        cv_remove_if_marked(directory, entry->d_name, mark);
        free(mark);
    }
    closedir(listing);
}

static char *file_name_of(const char *id)
{
    char *name = cv_format("%s.svg", id);
    for (char *at = name; *at != '\0'; at++) {
        if (!isalnum((uint8_t)*at) && *at != '.' && *at != '-') {
            *at = '_';
        }
    }
    return name;
}

static size_t count_pictures(const char *drawn)
{
    size_t count = 0;
    for (; (drawn = strstr(drawn, SVG_END)) != NULL; drawn++) {
        count++;
    }
    return count;
}

/* Saves the first picture of `*drawn` and steps over it. */
static bool save_picture(const char **drawn, const char *directory, const char *name,
                         cv_error *error)
{
    const char *start = *drawn + strspn(*drawn, " \n");
    *drawn = strstr(start, SVG_END) + strlen(SVG_END);
    /* Nothing may stand before the XML declaration, which has the first line to itself. */
    const size_t length = (size_t)(*drawn - start);
    const size_t declaration = cv_min(strcspn(start, "\n") + 1, length);
    char *mark = mark_of(name);

    cv_output output = cv_output_open(directory, name);
    cv_output_write(&output, start, declaration);
    cv_output_write(&output, mark, strlen(mark));
    cv_output_write(&output, start + declaration, length - declaration);
    cv_output_write(&output, "\n", 1);
    free(mark);
    return cv_output_commit(&output, error);
}

static bool draw(cv_run *run, const cv_text *script, size_t count, cv_text *drawn)
{
    cv_error why;
    bool complete = cv_gnuplot_run(script, drawn, &why);
    if (complete && count_pictures(cv_text_string(drawn)) != count) {
        complete = cv_error_set(&why,
                                "gnuplot drew %zu of %zu. covet needs version 5, as in "
                                "gnuplot-nox",
                                count_pictures(cv_text_string(drawn)), count);
    }
    if (!complete) {
        cv_run_add_note(run, cv_format("The plots are missing: %s", why.text));
    }
    return complete;
}

bool cv_write_plots(cv_run *run, const cv_load *load, const char *directory, cv_error *error)
{
    char **names = cv_alloc(run->result_count + 1, sizeof *names);
    size_t count = 0;
    cv_text script = {0};
    for (size_t i = 0; i < run->result_count; i++) {
        if (cv_has_plot(&run->results[i])) {
            cv_script_result(&script, &run->results[i]);
            names[count++] = file_name_of(run->results[i].check->id);
        }
    }
    if (load->frames > 0) {
        cv_script_load(&script, load);
        names[count++] = file_name_of("bus-load");
    }

    bool written = true;
    cv_text drawn = {0};
    if (count > 0 && draw(run, &script, count, &drawn)) {
        const char *rest = cv_text_string(&drawn);
        written = cv_make_directory(directory, error);
        for (size_t i = 0; written && i < count; i++) {
            written = save_picture(&rest, directory, names[i], error);
        }
    }
    for (size_t i = 0; i < count; i++) {
        free(names[i]);
    }
    free(names);
    cv_text_free(&script);
    cv_text_free(&drawn);
    return written;
}
