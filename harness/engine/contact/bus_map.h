/* Who else is on the bus, and which identifiers are in use, as the first contact found it. */
#ifndef HARNESS_ENGINE_CONTACT_BUS_MAP_H
#define HARNESS_ENGINE_CONTACT_BUS_MAP_H

#include "harness/canopen/canopen.h"

typedef struct cv_bus_map {
    bool neighbours[CV_HIGHEST_NODE_ID + 1];
    bool id_taken[CV_ID_MASK + 1];    /* heard, or held by a COB-ID of the node */
    bool may_be_rpdo[CV_ID_MASK + 1]; /* it grows with each COB-ID that a check writes */
} cv_bus_map;

#endif
