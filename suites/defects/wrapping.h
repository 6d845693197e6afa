/* What stands between a sound node and the bus. Defects do not include this. */
#ifndef SUITES_DEFECTS_WRAPPING_H
#define SUITES_DEFECTS_WRAPPING_H

#include "suites/defects/faulty.h"
#include "suites/defects/shadow.h"

typedef enum {
    CV_PENDING_TO_BUS,     /* a frame of the defect's */
    CV_PENDING_TO_NODE,    /* likewise */
    CV_PENDING_POKE,       /* to the node, and its answer is swallowed */
    CV_PENDING_ACKNOWLEDGE /* tells the node that a frame which the defect dropped has been sent */
} cv_pending_kind;

typedef struct {
    cv_pending_kind kind;
    uint64_t due_ns;
    cv_frame frame;
} cv_pending;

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
    uint64_t timer_ns;
    unsigned answers_to_swallow;

    cv_pending *pending; /* by time, and in the order of their making */
    size_t pending_count;
    size_t pending_capacity;
    cv_in_flight flights[CV_MOST_IN_FLIGHT];
    size_t first_flight;
    size_t flight_count;
};

void cv_schedule(cv_faulty *node, cv_pending_kind kind, const cv_frame *frame, uint64_t delay_ns);

#endif
