/* The formats that gnuplot draws in. */
#ifndef REPORTS_PLOTS_IMAGES_H
#define REPORTS_PLOTS_IMAGES_H

#include "harness/base/text.h"

typedef struct cv_image_format {
    const char *ending;
    const char *terminal; /* the command that selects it */

    /* The length of the first picture in gnuplot's output, or 0 if that holds no whole one. */
    size_t (*measure)(const char *drawn, size_t length);

    /* Appends a picture that was measured, with `mark` near its start. */
    void (*mark)(cv_text *file, const char *picture, size_t length, const char *mark);
} cv_image_format;

extern const cv_image_format cv_svg;
extern const cv_image_format cv_png;

#endif
