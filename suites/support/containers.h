/*
 * Strings and domains that take data of any length, for transfers of many sizes. Find one with
 * cv_need_container(), and download cv_filling() of any size up to its capacity. The engine puts
 * the old content back.
 */
#ifndef SUITES_SUPPORT_CONTAINERS_H
#define SUITES_SUPPORT_CONTAINERS_H

#include "harness/engine/test.h"

typedef struct cv_container {
    cv_address address;
    bool is_text;
    bool is_unicode;     /* its sizes are even */
    bool wants_counting; /* it checks its content, and takes only 0, 1, 2 ... */
    unsigned variant;    /* each gives other data */
    size_t capacity;     /* the largest of the sizes tried that an ordinary download fills */
} cv_container;

/* The roomiest entry that returns what is written to it. It holds at least 16 bytes. */
cv_container cv_need_container(cv_test *t);

/* The strings and domains of the application that covet may write and read. */
bool cv_may_contain(const cv_test *t, const cv_entry *entry);

/* The same for UNICODE_STRINGs, which are no containers as they take no odd size. */
bool cv_is_unicode_text(const cv_test *t, const cv_entry *entry);

/* The same for integers of five to eight bytes. A drive's may move it, and are left out. */
bool cv_is_wide_number(const cv_test *t, const cv_entry *entry);

/* cv_try_read() that gives up a very long entry, unless the run is exhaustive: CV_SDO_BUSY then. */
cv_reply cv_try_read_bounded(cv_test *t, cv_address address);

/*
 * Writes other data of the length that the entry holds, and returns it as a container of just that
 * capacity, which may be fixed. Skips where the entry does not take data or does not give it back.
 * It fails where data comes back damaged.
 */
cv_container cv_expect_own_length(cv_test *t, const cv_entry *entry);

/* The same as a preparation. */
cv_container cv_need_own_length(cv_test *t, const cv_entry *entry);

/*
 * Warns, and is true, where the node agreed to a download of that size and then aborted it with a
 * code that blames the device or the protocol, and so neither the length nor the content.
 */
bool cv_warn_of_breakdown(cv_test *t, cv_reply written, size_t size);

/* Whether an upload gave these bytes. A string may be padded with zeros or blanks. */
bool cv_gives_back(cv_reply reply, const cv_container *container, const uint8_t *bytes,
                   size_t size);

/* Data of that size which suits the container. Valid until the check ends. */
const uint8_t *cv_filling(cv_test *t, const cv_container *container, size_t size);

#endif
