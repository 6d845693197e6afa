#include "reports/plots/images.h"

#include <string.h>

#define SVG_END "</svg>"
#define PNG_END "IEND\xAE\x42\x60\x82"
#define PNG_CRC_POLYNOMIAL 0xEDB88320U

enum {
    PNG_HEADER_BYTES = 33 /* the signature and the chunk IHDR */
};

static size_t length_through(const char *drawn, size_t length, const char *end)
{
    const char *found = memmem(drawn, length, end, strlen(end));
    return found != NULL ? (size_t)(found - drawn) + strlen(end) : 0;
}

static size_t measure_svg(const char *drawn, size_t length)
{
    return length_through(drawn, length, SVG_END);
}

/* Nothing may stand before the XML declaration, which has the first line to itself. */
static void mark_svg(cv_text *file, const char *picture, size_t length, const char *mark)
{
    const char *start = picture + strspn(picture, " \n");
    const size_t rest = length - (size_t)(start - picture);
    const size_t declaration = cv_min(strcspn(start, "\n") + 1, rest);
    cv_text_append(file, start, declaration);
    cv_text_printf(file, "%s", mark);
    cv_text_append(file, start + declaration, rest - declaration);
    cv_text_printf(file, "\n");
}

static size_t measure_png(const char *drawn, size_t length)
{
    const size_t found = length_through(drawn, length, PNG_END);
    return found > PNG_HEADER_BYTES ? found : 0;
}

static void append_big_endian(cv_text *file, uint32_t value)
{
    const char bytes[] = {(char)(value >> 24U), (char)(value >> 16U), (char)(value >> 8U),
                          (char)value};
    cv_text_append(file, bytes, sizeof bytes);
}

static uint32_t png_crc(const char *bytes, size_t length)
{
    uint32_t crc = UINT32_MAX;
    for (size_t i = 0; i < length; i++) {
        crc ^= (uint8_t)bytes[i];
        for (unsigned bit = 0; bit < 8; bit++) {
            crc = crc >> 1U ^ ((crc & 1U) != 0 ? PNG_CRC_POLYNOMIAL : 0);
        }
    }
    return ~crc;
}

static void mark_png(cv_text *file, const char *picture, size_t length, const char *mark)
{
    static const char keyword[] = "Comment";
    cv_text_append(file, picture, PNG_HEADER_BYTES);
    append_big_endian(file, (uint32_t)(sizeof keyword + strlen(mark)));
    const size_t chunk = file->length;
    cv_text_printf(file, "tEXt");
    cv_text_append(file, keyword, sizeof keyword);
    cv_text_printf(file, "%s", mark);
    append_big_endian(file, png_crc(&file->data[chunk], file->length - chunk));
    cv_text_append(file, picture + PNG_HEADER_BYTES, length - PNG_HEADER_BYTES);
}

const cv_image_format cv_svg = {
    "svg", "set terminal svg size 900,500 dynamic noenhanced font 'sans-serif,14'", measure_svg,
    mark_svg};
const cv_image_format cv_png = {
    "png", "set terminal pngcairo size 900,500 noenhanced font 'sans-serif,10'", measure_png,
    mark_png};
