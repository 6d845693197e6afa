/* A classic CAN frame. Freestanding: firmware can include it. */
#ifndef COVET_FRAME_H
#define COVET_FRAME_H

#include <stdint.h>

#define CV_FRAME_REMOTE 0x01U   /* a remote frame: `length` is its DLC and `data` is unused */
#define CV_FRAME_EXTENDED 0x02U /* `id` has 29 bits */

typedef struct cv_frame {
    uint32_t id;
    uint8_t flags;  /* CV_FRAME_* */
    uint8_t length; /* 0 to 8 */
    uint8_t data[8];
} cv_frame;

#endif
