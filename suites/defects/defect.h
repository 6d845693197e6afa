/*
 * A named misbehaviour that can be given to any sound node. It sits around the node's node.h
 * interface, and rewrites, drops, delays or adds frames, or bends the node's clock.
 */
#ifndef SUITES_DEFECTS_DEFECT_H
#define SUITES_DEFECTS_DEFECT_H

#include <covet/node.h>

#include "harness/base/text.h"
#include "harness/canopen/address.h"

typedef struct cv_faulty cv_faulty;

/* Every hook may be NULL. */
typedef struct cv_defect {
    const char *name;
    const char *misbehaviour; /* what the node does wrong, as a sentence without its full stop */
    const char *shown_by;     /* the checks that must find it, with commas; one is its headline */
    const char *model;        /* the built-in node on which they must; NULL for the default */

    /* Each may change the frame on its way to or from the node. False drops it. */
    bool (*inbound)(cv_faulty *node, cv_frame *frame);
    bool (*outbound)(cv_faulty *node, cv_frame *frame);

    /* What the node really uses when an expedited write gives it `value`. Reads still show that. */
    uint32_t (*distort)(cv_faulty *node, cv_address address, uint32_t value);

    /* What the node sees of a driven input, and what a probe sees of its output. */
    uint64_t (*inputs)(cv_faulty *node, cv_address address, uint64_t value);
    uint64_t (*outputs)(cv_faulty *node, cv_address address, uint64_t value);

    /* False loses what the node is storing, while it believes that all went well. */
    bool (*stores)(cv_faulty *node);

    /* Runs at the time set with cv_faulty_start_timer(). */
    void (*timer)(cv_faulty *node);

    /* Changes the EDS that the node hands over. */
    void (*describes)(cv_text *eds);

    bool only_warns;        /* it is legal or disputed, so a run on it need not exit with 1 */
    unsigned clock_percent; /* how fast the node's clock runs; 0 is 100 */
} cv_defect;

typedef struct cv_defect_list {
    const cv_defect *defects;
    size_t count;
} cv_defect_list;

/* Ends suites/defects/kinds/nmt.c as CV_DEFECTS(nmt, defects), which puts it into the catalogue. */
#define CV_DEFECTS(file, table)                    \
    extern const cv_defect_list cv_defects_##file; \
    const cv_defect_list cv_defects_##file = {table, sizeof(table) / sizeof((table)[0])}

/* NULL beyond the last one, or if there is no such name. */
const cv_defect *cv_defect_at(size_t position);
const cv_defect *cv_defect_find(const char *name);

#endif
