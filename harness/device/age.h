/* What shows that a description is of a device that is older than CiA 301 4.2. */
#ifndef HARNESS_DEVICE_AGE_H
#define HARNESS_DEVICE_AGE_H

#include "harness/device/dictionary.h"

/* Takes a date of the file, as mm-dd-yyyy or yyyy-mm-dd, into `last_changed`. Ignores all else. */
void cv_note_date(cv_device_info *info, const char *text);

/* A literal such as "it has 1004h, ...", or NULL if there is no such sign. */
const char *cv_sign_of_age(const cv_dictionary *dictionary);

#endif
