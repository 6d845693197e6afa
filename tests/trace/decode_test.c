#include <criterion/criterion.h>
#include <string.h>

#include "harness/trace/decode.h"
#include "tests/support/frames.h"

typedef struct {
    const char *frame;
    const char *words;
} line;

static void expect_lines(const cv_dictionary *dictionary, const line *lines, size_t count)
{
    cv_decoder decoder = {.dictionary = dictionary};
    for (size_t i = 0; i < count; i++) {
        const cv_frame frame = frame_from(lines[i].frame);
        cv_text words = {0};
        cv_decode(&decoder, &frame, &words);
        cr_expect_str_eq(cv_text_string(&words), lines[i].words, "%s: %s", lines[i].frame,
                         cv_text_string(&words));
        cv_text_free(&words);
    }
}

Test(decode, names_each_service)
{
    static const line lines[] = {
        {"000#8105", "NMT: reset node, node 5"},
        {"000#0100", "NMT: start, all nodes"},
        {"000#01", "NMT: 1 bytes instead of 2"},
        {"080#", "SYNC"},
        {"080#07", "SYNC: counter 7"},
        {"0FF#3081110000000000", "EMCY 127: 8130h, life guard or heartbeat error, register 11h"},
        {"081#0042090000000000", "EMCY 1: 4200h, temperature, register 09h"},
        {"081#00A0000000000000", "EMCY 1: A000h, not a code of CiA 301, 401 or 402, register 00h"},
        {"081#0073210000000000", "EMCY 1: 7300h, drive's sensor, register 21h"},
        {"081#1186210000000000", "EMCY 1: 8611h, following error, register 21h"},
        {"081#2023030000000000", "EMCY 1: 2320h, short circuit at the outputs, register 03h"},
        {"100#81EE36006E01", "TIME: 1985-01-01 01:00:00.001"},
        {"181#01", "TPDO1 of node 1"},
        {"482#R8", "TPDO4 of node 2: remote request"},
        {"57F#01", "RPDO4 of node 127"},
        {"601#R8", "remote request"},
        {"7E5#0401000000000000", "LSS request: switch state global"},
        {"7E4#5E01000000000000", "LSS answer: inquire node-ID"},
        {"180#00", "not a predefined identifier"},
        {"001#0100", "not a predefined identifier"},
        {"00000701#00", "29-bit identifier"},
    };
    expect_lines(NULL, lines, CV_COUNT(lines));
}

Test(decode, tells_guard_replies_from_heartbeats)
{
    static const line lines[] = {
        {"701#00", "boot-up of 1"},
        {"701#R1", "guard request to 1"},
        {"702#05", "heartbeat of 2: Operational"},
        {"701#7F", "guard reply of 1: Pre-operational, toggle 0"},
        {"701#7F", "heartbeat of 1: Pre-operational"},
        {"701#84", "guard reply of 1: Stopped, toggle 1"},
    };
    expect_lines(NULL, lines, CV_COUNT(lines));
}

Test(decode, follows_expedited_and_segmented_transfers)
{
    static const line lines[] = {
        {"601#2B171000E803FFFF", "SDO to 1: write 1017h:00 (Heartbeat) = 03E8h (1000)"},
        {"581#6017100000000000", "SDO from 1: write accepted 1017h:00 (Heartbeat)"},
        {"602#4017100000000000", "SDO to 2: read 1017h:00"},
        {"582#4217100001000000", "SDO from 2: value 1017h:00 = 00000001h (1), size not given"},
        {"581#4108100009000000", "SDO from 1: value 1008h:00, 9 bytes in segments"},
        {"601#7000000000000000", "SDO to 1: read segment, toggle 1"},
        {"581#1B41420000000000", "SDO from 1: segment, toggle 1, 2 bytes, last"},
        {"601#0041424344454647", "SDO to 1: write segment, toggle 0, 7 bytes"},
        {"581#2000000000000000", "SDO from 1: segment written, toggle 0"},
        {"581#8000100002000106", "SDO from 1: abort 1000h:00: 06010002h, the entry is read-only"},
        {"601#E000100000000000", "SDO to 1: undefined command E0h"},
        {"601#40001000", "SDO to 1: 4 bytes instead of 8"},
    };
    cv_entry entry = {.address = CV_AT(0x1017, 0), .name = "Heartbeat"};
    const cv_dictionary dictionary = {.node_id = 1, .entries = &entry, .entry_count = 1};
    expect_lines(&dictionary, lines, CV_COUNT(lines));
}

Test(decode, follows_a_block_write_with_a_lost_segment)
{
    static const line lines[] = {
        {"601#C600200009000000", "SDO to 1: block write 2000h:00, 9 bytes, with CRC"},
        {"581#A40020007F000000", "SDO from 1: block write 2000h:00, blocks of 127, with CRC"},
        {"601#0141424344454647", "SDO to 1: block segment 1"},
        {"602#4000100000000000", "SDO to 2: read 1000h:00"},
        {"601#8248490000000000", "SDO to 1: block segment 2, last"},
        {"581#A2017F0000000000",
         "SDO from 1: block write confirmed up to segment 1, next block of 127"},
        {"601#8148490000000000", "SDO to 1: block segment 1, last"},
        {"581#A2017F0000000000",
         "SDO from 1: block write confirmed up to segment 1, next block of 127"},
        {"601#D534120000000000", "SDO to 1: block write ends, 5 bytes unused, CRC 1234h"},
        {"581#A100000000000000", "SDO from 1: block write end confirmed"},
    };
    expect_lines(NULL, lines, CV_COUNT(lines));
}

Test(decode, an_abort_or_a_boot_up_ends_a_block_read)
{
    static const line lines[] = {
        {"601#A000200010000000", "SDO to 1: block read 2000h:00, blocks of 16, without CRC"},
        {"581#C000200000000000", "SDO from 1: block read 2000h:00, without CRC"},
        {"601#A300000000000000", "SDO to 1: block read starts"},
        {"581#4F00100001000000", "SDO from 1: block segment 79"},
        {"581#8000200000000405", "SDO from 1: abort 2000h:00: 05040000h, transfer timed out"},
        {"581#4F01100001000000", "SDO from 1: value 1001h:00 = 01h (1)"},
        {"601#A300000000000000", "SDO to 1: block read starts"},
        {"701#00", "boot-up of 1"},
        {"581#4F01100001000000", "SDO from 1: value 1001h:00 = 01h (1)"},
    };
    expect_lines(NULL, lines, CV_COUNT(lines));
}

Test(decode, gives_every_frame_one_line)
{
    cv_decoder decoder = {0};
    cv_text words = {0};
    uint64_t noise = 1;
    for (uint32_t i = 0; i < 100000; i++) {
        noise = noise * 6364136223846793005U + 1442695040888963407U;
        cv_frame frame = {.id = i & CV_ID_MASK, .length = (uint8_t)cv_min(noise >> 60U, 8)};
        frame.flags = i % 17 == 0 ? CV_FRAME_REMOTE : 0;
        const uint64_t bytes = noise ^ noise >> 32U;
        memcpy(frame.data, &bytes, sizeof frame.data);
        words.length = 0;
        cv_decode(&decoder, &frame, &words);
        if (words.length == 0 || strchr(words.data, '\n') != NULL) {
            cr_assert_fail("%s", text_of(&frame).text);
        }
    }
    cv_text_free(&words);
}
