/* A node that consists of the stack and a process image. */
#ifndef COUPLER_MODELS_STATION_H
#define COUPLER_MODELS_STATION_H

#include "coupler/io/image.h"

typedef struct cpl_station {
    cpl_stack stack;
    cpl_image image;
} cpl_station;

/* `memory` holds a cpl_station. */
cv_node cpl_station_create(const cpl_config *config, void *memory);

#endif
