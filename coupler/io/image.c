/* Which terminal's data goes where, and in what format. */
#include "coupler/io/image.h"

enum {
    DIGITAL_INPUTS = 0x6000,
    DIGITAL_OUTPUTS = 0x6200,
    ANALOG_INPUTS = 0x6401,
    ANALOG_OUTPUTS = 0x6411,
    SHORT_BLOCK_BYTES = 4,
    MAX_LONG_BLOCKS = 64,
    NO_KIND = CPL_KIND_COUNT,
};

static const char *shape_of(const cpl_terminal *terminal, cpl_format format)
{
    if (terminal->blocks == 0) {
        return format.full_evaluation ? "12" : "2";
    }
    return format.full_evaluation && terminal->full_shape != NULL ? terminal->full_shape
                                                                  : terminal->shape;
}

/* Where a number of that size starts, if the one before it ends at `offset`. */
static size_t aligned(size_t offset, size_t size, cpl_format format)
{
    return format.word_aligned && size > 1 ? offset + offset % 2 : offset;
}

static size_t bytes_of(const char *shape, cpl_format format)
{
    size_t bytes = 0;
    for (; *shape != '\0'; shape++) {
        const size_t size = (size_t)(*shape - '0');
        bytes = aligned(bytes, size, format) + size;
    }
    return aligned(bytes, bytes, format);
}

static unsigned kind_of(const cpl_terminal *terminal, cpl_direction direction, cpl_format format)
{
    const bool is_input = direction == CPL_INPUT;
    if (!format.full_evaluation && terminal->blocks == 0) {
        const bool has = terminal->channels.of[is_input ? CPL_ANALOG_IN : CPL_ANALOG_OUT] > 0;
        return has ? CPL_KIND_ANALOG : NO_KIND;
    }
    const bool has = is_input ? terminal->block_is_input : terminal->block_is_output;
    return has || format.full_evaluation ? (unsigned)bytes_of(shape_of(terminal, format), format)
                                         : NO_KIND;
}

size_t cpl_block_bytes(const cpl_terminal *terminal)
{
    return terminal->blocks > 0 ? bytes_of(terminal->shape, (cpl_format){0}) : 0;
}

bool cpl_check_special_terminals(const cpl_config *config, cpl_writer *error)
{
    unsigned of_size[CPL_KIND_COUNT] = {0};
    unsigned total = 0;
    for (size_t i = 0; i < config->terminal_count; i++) {
        const cpl_terminal *terminal = config->terminals[i];
        const size_t size = cpl_block_bytes(terminal);
        total += terminal->blocks;
        of_size[size] += terminal->blocks;
        if (size > SHORT_BLOCK_BYTES && of_size[size] > MAX_LONG_BLOCKS) {
            cpl_print(error,
                      "a station has at most %u special blocks of %u bytes: remove terminals",
                      MAX_LONG_BLOCKS, (unsigned)size);
            return false;
        }
    }
    if (total > CPL_MAX_BLOCKS) {
        cpl_print(
            error,
            "the station has %u special blocks, but the %s takes at most %u: remove terminals",
            total, cpl_model_name(config->model), CPL_MAX_BLOCKS);
    }
    return total <= CPL_MAX_BLOCKS;
}

static uint16_t digital_channels(const cpl_terminal *terminal, cpl_direction direction,
                                 cpl_format format)
{
    const cpl_signal signal = direction == CPL_INPUT ? CPL_DIGITAL_IN : CPL_DIGITAL_OUT;
    if (terminal->has_diagnostic_bits && !format.shows_diagnostic_bits) {
        return direction == CPL_INPUT ? 0 : terminal->channels.of[signal] / 2;
    }
    return terminal->channels.of[signal];
}

static void lay_out_side(cpl_image *image, cpl_direction direction)
{
    cpl_side *side = &image->sides[direction];
    side->digital_channels = 0;
    for (size_t i = 0; i < image->terminal_count; i++) {
        side->digital_channels += digital_channels(image->terminals[i], direction, image->format);
    }
    uint16_t count = 0;
    for (; 8 * count < side->digital_channels; count++) {
        side->order[count] = count;
    }
    for (unsigned kind = CPL_KIND_DIGITAL + 1; kind < CPL_KIND_COUNT; kind++) {
        side->first[kind] = count;
        for (size_t i = 0; i < image->complex_count; i++) {
            if (kind_of(image->terminals[image->owners[i]], direction, image->format) == kind) {
                side->order[count++] = (uint16_t)(CPL_DIGITAL_ELEMENTS + i);
            }
        }
    }
    side->first[CPL_KIND_COUNT] = count;
}

/* Full evaluation puts a status byte in front of an input's data. */
static void change_evaluation(cpl_image *image, cpl_format format)
{
    for (size_t i = 0; i < image->complex_count; i++) {
        const cpl_terminal *terminal = image->terminals[image->owners[i]];
        uint64_t *pin = &image->sides[CPL_INPUT].elements[CPL_DIGITAL_ELEMENTS + i].pin;
        if (terminal->blocks == 0 || terminal->full_shape != NULL) {
            *pin = format.full_evaluation ? *pin << 8U : *pin >> 8U;
        }
    }
}

void cpl_image_lay_out(cpl_image *image, cpl_format format)
{
    image->complex_count = 0;
    for (size_t i = 0; i < image->terminal_count; i++) {
        for (size_t left = cpl_complex_channels(image->terminals[i]); left > 0; left--) {
            image->owners[image->complex_count++] = (uint8_t)i;
        }
    }
    if (format.full_evaluation != image->format.full_evaluation) {
        change_evaluation(image, format);
    }
    image->format = format;
    lay_out_side(image, CPL_INPUT);
    lay_out_side(image, CPL_OUTPUT);
}

size_t cpl_element_count(const cpl_image *image, cpl_direction direction, unsigned kind)
{
    const cpl_side *side = &image->sides[direction];
    return (size_t)side->first[kind + 1] - side->first[kind];
}

size_t cpl_image_bytes(const cpl_image *image)
{
    static const uint8_t sizes[CPL_KIND_COUNT] = {1, 1, 2, 3, 4, 5, 6, 7, 8, 2};
    size_t bytes = 0;
    for (unsigned kind = 0; kind < CPL_KIND_COUNT; kind++) {
        bytes += sizes[kind] * (cpl_element_count(image, CPL_INPUT, kind) +
                                cpl_element_count(image, CPL_OUTPUT, kind));
    }
    return bytes;
}

uint16_t cpl_index_of_kind(cpl_direction direction, unsigned kind)
{
    const bool is_input = direction == CPL_INPUT;
    if (kind == CPL_KIND_DIGITAL) {
        return is_input ? DIGITAL_INPUTS : DIGITAL_OUTPUTS;
    }
    if (kind == CPL_KIND_ANALOG) {
        return is_input ? ANALOG_INPUTS : ANALOG_OUTPUTS;
    }
    return (uint16_t)(CPL_FIRST_MANUFACTURER_INDEX + 0x200 * kind + (is_input ? 0 : 0x100));
}

bool cpl_place_of(uint16_t index, uint8_t sub, cpl_place *place)
{
    *place = (cpl_place){.number = (size_t)sub - 1};
    if (index == DIGITAL_INPUTS || index == DIGITAL_OUTPUTS) {
        place->direction = index == DIGITAL_INPUTS ? CPL_INPUT : CPL_OUTPUT;
        return true;
    }
    if (index == ANALOG_INPUTS || index == ANALOG_OUTPUTS) {
        place->direction = index == ANALOG_INPUTS ? CPL_INPUT : CPL_OUTPUT;
        place->kind = CPL_KIND_ANALOG;
        return true;
    }
    const unsigned offset = (unsigned)index - CPL_FIRST_MANUFACTURER_INDEX;
    place->direction = offset % 0x200 == 0 ? CPL_INPUT : CPL_OUTPUT;
    place->kind = offset / 0x200;
    return offset % 0x100 == 0 && place->kind < CPL_KIND_ANALOG;
}

bool cpl_has_element(const cpl_image *image, cpl_place place)
{
    return place.number < cpl_element_count(image, place.direction, place.kind);
}

size_t cpl_position_of(const cpl_image *image, cpl_place place)
{
    const cpl_side *side = &image->sides[place.direction];
    return side->order[side->first[place.kind] + place.number];
}

cpl_element *cpl_element_at(cpl_image *image, cpl_place place)
{
    return &image->sides[place.direction].elements[cpl_position_of(image, place)];
}

static const char *shape_at(const cpl_image *image, cpl_place place)
{
    if (place.kind == CPL_KIND_DIGITAL) {
        return "1";
    }
    const size_t owner = image->owners[cpl_position_of(image, place) - CPL_DIGITAL_ELEMENTS];
    return shape_of(image->terminals[owner], image->format);
}

uint64_t cpl_plugged_bits(const cpl_image *image, cpl_place place)
{
    const size_t bits =
        place.kind == CPL_KIND_DIGITAL
            ? cpl_min(image->sides[place.direction].digital_channels - 8 * place.number, 8)
            : 8 * bytes_of(shape_at(image, place), (cpl_format){0});
    return bits < 64 ? (UINT64_C(1) << bits) - 1 : UINT64_MAX;
}

static uint64_t convert(const cpl_image *image, cpl_place place, uint64_t from, bool from_pin)
{
    uint64_t to = 0;
    size_t pin_at = 0;
    size_t value_at = 0;
    for (const char *shape = shape_at(image, place); *shape != '\0'; shape++) {
        const size_t size = (size_t)(*shape - '0');
        value_at = aligned(value_at, size, image->format);
        for (size_t i = 0; i < size; i++) {
            const size_t pin_bit = 8 * (pin_at + i);
            const size_t value_bit = 8 * (value_at + (image->format.motorola ? size - 1 - i : i));
            to |= from_pin ? (from >> pin_bit & 0xFFU) << value_bit
                           : (from >> value_bit & 0xFFU) << pin_bit;
        }
        pin_at += size;
        value_at += size;
    }
    return to;
}

uint64_t cpl_pin_to_value(const cpl_image *image, cpl_place place, uint64_t pin)
{
    return convert(image, place, pin & cpl_plugged_bits(image, place), true);
}

uint64_t cpl_value_to_pin(const cpl_image *image, cpl_place place, uint64_t value)
{
    return convert(image, place, value, false) & cpl_plugged_bits(image, place);
}
