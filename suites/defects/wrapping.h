/* What stands between a sound node and the bus. Defects do not include this. */
#ifndef SUITES_DEFECTS_WRAPPING_H
#define SUITES_DEFECTS_WRAPPING_H

#include "suites/defects/faulty.h"
#include "suites/defects/shadow.h"

typedef enum {
    CV_ERRAND_TO_BUS,     /* a frame of the defect's */
    CV_ERRAND_TO_NODE,    /* likewise */
    CV_ERRAND_POKE,       /* to the node, and its answer is swallowed */
    CV_ERRAND_ACKNOWLEDGE /* tells the node that a frame which the defect dropped has been sent */
} cv_errand_kind;

typedef struct {
    cv_errand_kind kind;
    uint64_t due_ns;
    cv_frame frame;
} cv_errand;

/* A frame in the controller. The node must hear of its own frames as it wrote them. */
typedef struct {
    bool is_nodes;
    cv_frame original;
} cv_in_flight;

enum {
    CV_MOST_IN_FLIGHT = 512
};

struct cv_wrapping {
    const cv_defect *defect;
    cv_node sound;
    cv_node_host inner_host;
    const cv_node_host *host;
    cv_shadow shadow;
    uint64_t alarm_ns;
    unsigned answers_to_swallow;

    cv_errand *errands; /* by time, and in the order of their making */
    size_t errand_count;
    size_t errand_capacity;
    cv_in_flight flights[CV_MOST_IN_FLIGHT];
    size_t first_flight;
    size_t flight_count;
};

void cv_add_errand(cv_faulty *node, cv_errand_kind kind, const cv_frame *frame, uint64_t delay_ns);

#endif
