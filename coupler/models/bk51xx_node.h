/* A Beckhoff coupler as a cv_node. */
#ifndef COUPLER_MODELS_BK51XX_NODE_H
#define COUPLER_MODELS_BK51XX_NODE_H

#include "coupler/io/station.h"

/* `memory` holds a cpl_station. */
cv_node cpl_bk51xx_create(const cpl_config *config, void *memory);

/* The stack's hooks that concern the whole station. */
void cpl_bk51xx_reset(cpl_stack *stack);
void cpl_bk51xx_load(cpl_stack *stack, const cpl_store_image *image);
void cpl_bk51xx_state_changed(cpl_stack *stack);

#endif
