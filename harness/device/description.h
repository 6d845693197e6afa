/*
 * Reads a device description (EDS, DCF, XDD or XDC) into a dictionary, so that nothing else has to
 * know the formats. A flaw that can be read past becomes a finding in the dictionary, not a
 * failure. The caller owns the result, and ends it with cv_dictionary_free().
 */
#ifndef HARNESS_DEVICE_DESCRIPTION_H
#define HARNESS_DEVICE_DESCRIPTION_H

#include "harness/device/dictionary.h"

#define CV_DESCRIPTION_SIZE_LIMIT ((size_t)16 << 20)

/*
 * Both return NULL, with `error` set, if the description cannot be used. The content decides the
 * format, not the name. A `node_id` of 0 takes the one that a DCF configures.
 */
cv_dictionary *cv_description_load(const char *path, uint8_t node_id, cv_error *error);

/* `name` stands for the path in messages. */
cv_dictionary *cv_description_parse(const char *name, const char *bytes, size_t size,
                                    uint8_t node_id, cv_error *error);

#endif
