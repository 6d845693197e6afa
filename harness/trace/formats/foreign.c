/* Names the files that get mistaken for a trace that covet reads. */
#include <string.h>

#include "harness/trace/formats/format.h"

typedef struct signature {
    const char *start;
    const char *advice;
} signature;

#define COMPRESSED(name, tool) \
    "compressed with " name ". Unpack it: " tool " FILE | covet analyze -"
#define CONVERT ". Convert it with python-can: python3 -m can.logconvert FILE trace.log"
#define EXPORT ". Export it as Vector ASC or as a candump log."
#define MDF "an ASAM MDF (MF4) file" EXPORT
#define EDS "a device description (EDS or DCF), not a trace. Pass it with --eds."

static const signature magics[] = {
    {"LOGG", "a Vector BLF file" CONVERT},
    {"MDF     ", MDF},
    {"UnFinMF ", MDF},
    {"SQLite format 3", "an SQLite database" CONVERT},
    {"\x1F\x8B", COMPRESSED("gzip", "zcat")},
    {"BZh", COMPRESSED("bzip2", "bzcat")},
    {"\3757zXZ", COMPRESSED("xz", "xzcat")},
    {"\x28\xB5\x2F\xFD", COMPRESSED("zstd", "zstdcat")},
    {"PK\3\4", "a zip archive or a spreadsheet. Name the trace itself, unpacked."},
    {"7z\xBC\xAF", "a 7-Zip archive. Name the trace itself, unpacked."},
    {"%PDF", "a PDF document. Name the recording itself."},
    {"\177ELF", "a program, not a trace. To test it: covet run -- PROGRAM"},
};

static const signature lines[] = {
    {"[FileInfo]", EDS},
    {"[DeviceInfo]", EDS},
    {"[MandatoryObjects]", EDS},
    {"<?xml", "XML, not a trace. If it is a device description (XDD or XDC), pass it with --eds."},
    {"<!DOCTYPE html", "a web page. Download the raw file instead."},
    {"<html", "a web page. Download the raw file instead."},
    {"{", "JSON, not a trace. The trace of a covet run is its trace.log."},
    {"BU_:", "a DBC database, which describes frames. Name a recording instead."},
    {"***BUSMASTER", "a BUSMASTER log" EXPORT},
    {"Time Stamp,ID,", "a SavvyCAN (GVRET) CSV file" EXPORT},
    {"timestamp,arbitration_id,", "a python-can CSV file" CONVERT},
    {"Kvaser Memorator", "a Kvaser Memorator log" EXPORT},
    {"version https://git-lfs", "a Git LFS pointer. Fetch the trace itself: git lfs pull"},
};

const char *cv_foreign_by_magic(const char *start, size_t size)
{
    for (size_t i = 0; i < CV_COUNT(magics); i++) {
        const size_t length = strlen(magics[i].start);
        if (size >= length && memcmp(start, magics[i].start, length) == 0) {
            return magics[i].advice;
        }
    }
    return NULL;
}

const char *cv_foreign_by_line(const char *line)
{
    for (size_t i = 0; i < CV_COUNT(lines); i++) {
        if (cv_take_text(&line, lines[i].start)) {
            return lines[i].advice;
        }
    }
    return NULL;
}
