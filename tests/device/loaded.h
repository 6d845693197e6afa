/* Descriptions for node 5 that must load. */
#ifndef TESTS_DEVICE_LOADED_H
#define TESTS_DEVICE_LOADED_H

#include "harness/device/description.h"

#define U8_RO "DataType=5\nAccessType=ro\n"

cv_dictionary *loaded(const char *text);

/* The entry must exist. */
const cv_entry *entry_at(const cv_dictionary *dictionary, uint16_t index, uint8_t sub);

/* The line of the first finding of that rule; 0 if there is none. */
uint32_t finding_line(const cv_dictionary *dictionary, const char *rule);

size_t error_count(const cv_dictionary *dictionary);

#endif
