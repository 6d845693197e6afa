#include "tools/common/environment.h"

#include <stdio.h>
#include <stdlib.h>

#include "harness/canopen/profiles.h"
#include "reports/formats/printable.h"
#include "reports/logs.h"
#include "suites/bk51xx/support/bk51xx.h"

void cv_notice(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    char *text = cv_printable_vformat(" ", format, arguments);
    va_end(arguments);
    (void)fprintf(stderr, "covet: %s\n", text);
    free(text);
}

static const cv_pdo_activation activations[] = {{
    .vendor_id = CV_VENDOR_BECKHOFF,
    .address = CV_BECKHOFF_ACTIVATE_PDOS,
    .type_shifts = {24, 16},
    .bases = {{0, 0x300, 0x400, 0x500, 0x780, 0x240, 0x340, 0x440, 0x540, 0x640, 0x740},
              {0, 0x280, 0x380, 0x480, 0x680, 0x1C0, 0x2C0, 0x3C0, 0x4C0, 0x5C0, 0x6C0}},
}};

const cv_environment cv_standard_environment = {&cv_built_in_nodes, activations,
                                                CV_COUNT(activations), cv_notice, cv_reserve_log};
