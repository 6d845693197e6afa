/* What covet must not write, whichever check asks. */
#ifndef HARNESS_ENGINE_SAFETY_H
#define HARNESS_ENGINE_SAFETY_H

#include "harness/device/address.h"
#include "harness/engine/check.h"

/* Why the entry must be left alone, or NULL. */
const char *cv_write_ban(const cv_test *t, cv_address address);

/* Skips the check where there is such a ban. */
void cv_need_permission(cv_test *t, cv_address address);

#endif
