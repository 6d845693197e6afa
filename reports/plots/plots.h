/* The pictures of a run, and their files. */
#ifndef REPORTS_PLOTS_PLOTS_H
#define REPORTS_PLOTS_PLOTS_H

#include "harness/base/error.h"
#include "harness/base/text.h"
#include "harness/measure/load.h"
#include "harness/result/result.h"

typedef struct cv_picture {
    char *name; /* of its file, without the ending */
    char *title;
    char *script;
    const cv_result *result; /* NULL if it belongs to no check */
    cv_text svg;             /* empty until it is drawn */
} cv_picture;

/* Start from {0}. */
typedef struct cv_gallery {
    cv_picture *pictures;
    size_t count;
    size_t capacity;
} cv_gallery;

/* Every picture of the run, not yet drawn. `load` is NULL where it is unknown. */
cv_gallery cv_gallery_of(const cv_run *run, const cv_load *load);
void cv_gallery_free(cv_gallery *gallery);

/*
 * Into plots/ of the output directory. False if a file cannot be written. If gnuplot cannot draw,
 * that becomes a note of the run.
 */
bool cv_write_plots(cv_gallery *gallery, cv_run *run, const char *directory, bool png,
                    cv_error *error);

/* Removes the plots that covet wrote there and that still bear the name it gave them. */
void cv_remove_plots(const char *directory);

#endif
