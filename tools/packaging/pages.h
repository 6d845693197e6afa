/* The installed files that are made from the commands' tables, so that they cannot go stale. */
#ifndef TOOLS_PACKAGING_PAGES_H
#define TOOLS_PACKAGING_PAGES_H

#include <stdio.h>

void cv_write_manual(FILE *stream);

/* Defines the bash function _covet_words, which completion.bash draws on. */
void cv_write_words(FILE *stream);

/* C source that gives libcovet the names of all commands and options, without their code. */
void cv_write_outline(FILE *stream);

#endif
