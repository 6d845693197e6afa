/*
 * The process image of a Beckhoff coupler, and the terminals' pins behind it.
 *
 * An element is what one sub-index holds: eight digital channels, an analog channel, or a block of
 * a special terminal. Its `value` is what the dictionary shows. Its `pin` is what the terminal has,
 * always in Intel format and without gaps. Only a K-bus cycle carries one to the other.
 */
#ifndef COUPLER_IO_IMAGE_H
#define COUPLER_IO_IMAGE_H

#include "coupler/base/text.h"
#include "coupler/io/terminals.h"
#include "coupler/stack/stack.h"

enum {
    CPL_MAX_DIGITAL = 960, /* channels, each way */
    CPL_MAX_ANALOG = 60,
    CPL_MAX_BLOCKS = 128, /* of all special terminals together */
    CPL_DIGITAL_ELEMENTS = CPL_MAX_DIGITAL / 8,
    CPL_COMPLEX_ELEMENTS = 2 * CPL_MAX_ANALOG + CPL_MAX_BLOCKS,
    CPL_MAX_ELEMENTS = CPL_DIGITAL_ELEMENTS + CPL_COMPLEX_ELEMENTS,
};

/* The data flows as in the PDOs that carry it. */
#define CPL_INPUT CPL_TRANSMIT
#define CPL_OUTPUT CPL_RECEIVE

/* The kinds between these two are special blocks of 1 to 8 bytes. Each kind has its objects. */
enum {
    CPL_KIND_DIGITAL = 0,
    CPL_KIND_ANALOG = 9,
    CPL_KIND_COUNT
};

typedef struct cpl_format {
    bool shows_diagnostic_bits;
    bool word_aligned;
    bool motorola;
    bool full_evaluation;
} cpl_format;

typedef struct cpl_element {
    uint64_t pin;
    uint64_t value;
} cpl_element;

typedef struct cpl_side {
    cpl_element elements[CPL_MAX_ELEMENTS]; /* the digital ones, then the others as plugged */
    uint16_t order[CPL_MAX_ELEMENTS];       /* their positions, sorted by kind */
    uint16_t first[CPL_KIND_COUNT + 1];     /* of each kind in `order` */
    uint16_t digital_channels;
} cpl_side;

typedef struct cpl_image {
    size_t terminal_count;
    const cpl_terminal *terminals[CPL_MAX_TERMINALS];
    cpl_format format;
    size_t complex_count;
    uint8_t owners[CPL_COMPLEX_ELEMENTS]; /* the terminal of each analog or special element */
    cpl_side sides[2];                    /* by cpl_direction */
} cpl_image;

/* Where an element is in the dictionary. */
typedef struct cpl_place {
    cpl_direction direction;
    unsigned kind;
    size_t number; /* its sub-index less 1 */
} cpl_place;

/* Of a special terminal in the default format; 0 for any other. */
size_t cpl_block_bytes(const cpl_terminal *terminal);
bool cpl_check_special_terminals(const cpl_config *config, cpl_writer *error);

/* Sorts the terminals' data into the objects. The input pins keep their values. */
void cpl_image_lay_out(cpl_image *image, cpl_format format);

size_t cpl_element_count(const cpl_image *image, cpl_direction direction, unsigned kind);
size_t cpl_image_bytes(const cpl_image *image);
uint16_t cpl_index_of_kind(cpl_direction direction, unsigned kind);

/* False unless the index is one of process data. The element need not exist. */
bool cpl_place_of(uint16_t index, uint8_t sub, cpl_place *place);
bool cpl_has_element(const cpl_image *image, cpl_place place);

/* These take the place of an element that exists. */
size_t cpl_position_of(const cpl_image *image, cpl_place place);
cpl_element *cpl_element_at(cpl_image *image, cpl_place place);
uint64_t cpl_plugged_bits(const cpl_image *image, cpl_place place);
uint64_t cpl_pin_to_value(const cpl_image *image, cpl_place place, uint64_t pin);
uint64_t cpl_value_to_pin(const cpl_image *image, cpl_place place, uint64_t value);

#endif
