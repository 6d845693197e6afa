/* What --help prints. */
#ifndef TOOLS_COVET_HELP_H
#define TOOLS_COVET_HELP_H

#include <stdio.h>

#include "tools/covet/command.h"

void cv_print_overview(FILE *stream);
void cv_print_help(FILE *stream, const cv_command *command);

#endif
