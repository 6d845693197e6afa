#include "reports/plots/plots.h"

#include <ctype.h>
#include <stdlib.h>
#include <unistd.h>

#include "harness/base/memory.h"
#include "reports/marks.h"
#include "reports/output.h"
#include "reports/plots/gnuplot.h"
#include "reports/plots/images.h"
#include "reports/plots/plot_script.h"

#define PLOTS_FORMAT "%s/plots"

/* It holds the file's name, so that a copy which someone keeps under another name is theirs. */
static char *mark_of(const char *name)
{
    return cv_format("<?covet plot=\"%s\"?>\n", name);
}

void cv_remove_plots(const char *directory)
{
    cv_remove_folder(directory, "plots", mark_of);
}

/* Takes over `name` and `title`. */
static cv_picture *add(cv_gallery *gallery, char *name, char *title, const cv_result *result)
{
    for (char *at = name; *at != '\0'; at++) {
        if (!isalnum((uint8_t)*at) && *at != '.' && *at != '-') {
            *at = '_';
        }
    }
    gallery->pictures =
        cv_grow(gallery->pictures, &gallery->capacity, gallery->count + 1, sizeof(cv_picture));
    cv_picture *picture = &gallery->pictures[gallery->count++];
    *picture = (cv_picture){.name = name, .result = result};
    picture->title = title;
    return picture;
}

static char *title_of(const char *subject, const cv_result *result)
{
    return cv_format("%s (%s: %s)", subject, result->check->id, cv_verdict_name(result->verdict));
}

static void add_result(cv_gallery *gallery, const cv_run *run, const cv_result *result)
{
    const char *id = result->check->id;
    if (cv_can_draw(&result->plot)) {
        cv_picture *picture =
            add(gallery, cv_copy_string(id), title_of(result->plot.title, result), result);
        picture->script = cv_script_plot(&result->plot, picture->title);
    }
    if (result->timeline.what != NULL) {
        cv_picture *picture = add(gallery, cv_format("%s.timeline", id),
                                  title_of(result->timeline.what, result), result);
        picture->script = cv_script_timeline(&result->timeline, &run->trace, picture->title);
    }
}

static void add_chart(cv_gallery *gallery, const cv_chart *chart)
{
    if (cv_can_draw(&chart->plot)) {
        char *title = chart->subject != NULL
                          ? cv_format("%s: %s", chart->subject, chart->plot.title)
                          : cv_copy_string(chart->plot.title);
        cv_picture *picture = add(gallery, cv_copy_string(chart->name), title, NULL);
        picture->script = cv_script_plot(&chart->plot, picture->title);
    }
}

cv_gallery cv_gallery_of(const cv_run *run, const cv_load *load)
{
    cv_gallery gallery = {0};
    for (size_t i = 0; i < run->attachments.chart_count; i++) {
        add_chart(&gallery, &run->attachments.charts[i]);
    }
    if (load != NULL && load->frames > 0 && cv_load_sample_count(load) > 0) {
        char *title = cv_format("Bus load at %g kbit/s: %.1f %% on average, %.1f %% at its peak",
                                load->bitrate / 1000.0, cv_load_mean_percent(load),
                                cv_load_peak_percent(load));
        cv_picture *picture = add(&gallery, cv_copy_string("bus-load"), title, NULL);
        picture->script = cv_script_load(load, picture->title, run->kind != CV_RUN_NODE);
    }
    for (size_t i = 0; i < run->result_count; i++) {
        add_result(&gallery, run, &run->results[i]);
    }
    return gallery;
}

void cv_gallery_free(cv_gallery *gallery)
{
    for (size_t i = 0; i < gallery->count; i++) {
        free(gallery->pictures[i].name);
        free(gallery->pictures[i].title);
        free(gallery->pictures[i].script);
        cv_text_free(&gallery->pictures[i].svg);
    }
    free(gallery->pictures);
    *gallery = (cv_gallery){0};
}

static size_t count_pictures(const cv_image_format *format, const cv_text *drawn)
{
    size_t count = 0;
    size_t length = 0;
    for (size_t at = 0;
         (length = format->measure(cv_text_string(drawn) + at, drawn->length - at)) > 0;
         at += length) {
        count++;
    }
    return count;
}

/* One gnuplot draws them all, because starting it takes longer than a picture. */
static bool draw(const cv_gallery *gallery, const cv_image_format *format, cv_text *drawn,
                 cv_error *why)
{
    cv_text script = {0};
    /* gnuplot buffers a named output, but writes its standard output line by line. */
    cv_text_printf(&script, "set encoding utf8\nset output '/dev/stdout'\n");
    for (size_t i = 0; i < gallery->count; i++) {
        cv_text_printf(&script, "%s background '#FFFFFF'\n%s", format->terminal,
                       gallery->pictures[i].script);
    }
    const bool ran = cv_gnuplot_run(&script, drawn, why);
    cv_text_free(&script);
    const size_t count = count_pictures(format, drawn);
    return ran &&
           (count == gallery->count ||
            cv_error_set(why, "gnuplot drew %zu of %zu. covet needs version 5, as in gnuplot-nox",
                         count, gallery->count));
}

static bool save(cv_gallery *gallery, const cv_image_format *format, const cv_text *drawn,
                 const char *directory, cv_error *error)
{
    char *plots = cv_format(PLOTS_FORMAT, directory);
    bool written = cv_make_directory(plots, CV_OTHER_OUT, error);
    for (size_t i = 0, at = 0; written && i < gallery->count; i++) {
        char *name = cv_format("%s.%s", gallery->pictures[i].name, format->ending);
        char *mark = mark_of(name);
        const size_t length = format->measure(&drawn->data[at], drawn->length - at);
        cv_text passing = {0};
        cv_text *file = format == &cv_svg ? &gallery->pictures[i].svg : &passing;
        format->mark(file, &drawn->data[at], length, mark);
        at += length;

        cv_output output = cv_output_open(plots, name, CV_OTHER_OUT);
        cv_output_write(&output, file->data, file->length);
        written = cv_output_commit(&output, error);
        cv_text_free(&passing);
        free(mark);
        free(name);
    }
    if (!written) {
        rmdir(plots);
    }
    free(plots);
    return written;
}

bool cv_write_plots(cv_gallery *gallery, cv_run *run, const char *directory, bool png,
                    cv_error *error)
{
    const cv_image_format *const formats[] = {&cv_svg, png ? &cv_png : NULL, NULL};
    bool written = true;
    bool drew = gallery->count > 0;
    for (size_t i = 0; drew && written && formats[i] != NULL; i++) {
        cv_text drawn = {0};
        cv_error why;
        drew = draw(gallery, formats[i], &drawn, &why);
        if (drew) {
            written = save(gallery, formats[i], &drawn, directory, error);
        } else {
            cv_run_add_note(
                run, cv_format("The %s are missing: %s", i == 0 ? "plots" : "PNG files", why.text));
        }
        cv_text_free(&drawn);
    }
    return written;
}
