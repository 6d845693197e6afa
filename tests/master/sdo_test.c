#include <criterion/criterion.h>

#include "harness/master/sdo_block.h"
#include "tests/support/frames.h"

static void converse(cv_sdo *sdo, const char *request, const char *answer)
{
    cr_assert_eq(sdo->status, CV_SDO_BUSY);
    cr_assert_str_eq(text_of(&sdo->request).text, request);
    const cv_frame frame = frame_from(answer);
    cv_sdo_take_answer(sdo, &frame);
}

static void expect_end(cv_sdo *sdo, cv_sdo_status status, const char *data)
{
    cr_assert_eq(sdo->status, status);
    if (status == CV_SDO_VIOLATION || status == CV_SDO_TIMEOUT) {
        cr_assert_str_eq(text_of(&sdo->request).text, data);
    } else if (data != NULL) {
        cr_assert_str_eq(cv_text_string(&sdo->data), data);
    }
    cv_text_free(&sdo->data);
}

static cv_sdo name_upload(void)
{
    cv_sdo sdo = cv_sdo_upload(0x601, CV_AT(0x1008, 0));
    converse(&sdo, "601#4008100000000000", "581#4108100009000000");
    return sdo;
}

Test(sdo_client, uploads_expedited)
{
    cv_sdo sdo = cv_sdo_upload(0x601, CV_AT(0x1009, 0));
    converse(&sdo, "601#4009100000000000", "581#4B09100076310000");
    cr_assert_eq(sdo.data.length, 2);
    expect_end(&sdo, CV_SDO_DONE, "v1");
}

Test(sdo_client, uploads_in_segments)
{
    cv_sdo sdo = name_upload();
    converse(&sdo, "601#6000000000000000", "581#0061626364656667");
    converse(&sdo, "601#7000000000000000", "581#1B68690000000000");
    expect_end(&sdo, CV_SDO_DONE, "abcdefghi");
}

Test(sdo_client, downloads_in_each_manner)
{
    const uint8_t *bytes = (const uint8_t *)"abcdefghi";
    cv_sdo sdo = cv_sdo_download(0x601, CV_AT(0x1017, 0), bytes, 2, 0);
    converse(&sdo, "601#2B17100061620000", "581#6017100000000000");
    expect_end(&sdo, CV_SDO_DONE, NULL);

    sdo = cv_sdo_download(0x601, CV_AT(0x1017, 0), bytes, 2, CV_SDO_WITHOUT_SIZE);
    converse(&sdo, "601#2217100061620000", "581#6017100000000000");
    expect_end(&sdo, CV_SDO_DONE, NULL);

    sdo = cv_sdo_download(0x601, CV_AT(0x2000, 1), bytes, 9, 0);
    converse(&sdo, "601#2100200109000000", "581#6000200100000000");
    converse(&sdo, "601#0061626364656667", "581#2000000000000000");
    converse(&sdo, "601#1B68690000000000", "581#3000000000000000");
    expect_end(&sdo, CV_SDO_DONE, NULL);

    sdo = cv_sdo_download(0x601, CV_AT(0x2000, 1), bytes, 0, 0);
    converse(&sdo, "601#2100200100000000", "581#6000200100000000");
    converse(&sdo, "601#0F00000000000000", "581#2000000000000000");
    expect_end(&sdo, CV_SDO_DONE, NULL);
}

Test(sdo_client, keeps_what_an_abort_says)
{
    cv_sdo sdo = cv_sdo_upload(0x601, CV_AT(0x1004, 0));
    converse(&sdo, "601#4004100000000000", "581#8005100100000206");
    cr_assert_eq(sdo.abort_code, 0x06020000);
    cr_assert_eq(sdo.abort_address, CV_AT(0x1005, 1));
    expect_end(&sdo, CV_SDO_ABORTED, NULL);
}

Test(sdo_client, aborts_when_the_server_breaks_the_protocol)
{
    static const char *const answers[][2] = {
        {"581#1061626364656667", "601#8008100000000305"}, /* toggle */
        {"581#0161626364656667", "601#8008100010000706"}, /* ends too soon */
        {"581#6008100000000000", "601#8008100001000405"}, /* another service */
        {"581#R8", "601#8008100001000405"},
    };
    for (size_t i = 0; i < CV_COUNT(answers); i++) {
        cv_sdo sdo = name_upload();
        converse(&sdo, "601#6000000000000000", answers[i][0]);
        expect_end(&sdo, CV_SDO_VIOLATION, answers[i][1]);
    }
    cv_sdo sdo = cv_sdo_upload(0x601, CV_AT(0x1000, 0));
    converse(&sdo, "601#4000100000000000", "581#4301100000000000");
    expect_end(&sdo, CV_SDO_VIOLATION, "601#8000100000000008");

    sdo = name_upload();
    cv_sdo_time_out(&sdo);
    expect_end(&sdo, CV_SDO_TIMEOUT, "601#8008100000000405");
}

static size_t segments_until_end(cv_sdo *sdo, uint8_t command)
{
    size_t count = 0;
    for (; sdo->status == CV_SDO_BUSY; count++) {
        const cv_frame segment = cv_sdo_frame(0x581, command | sdo->toggle, 0, 0);
        cv_sdo_take_answer(sdo, &segment);
    }
    return count;
}

Test(sdo_client, gives_up_an_upload_that_does_not_end)
{
    cv_sdo sdo = name_upload();
    cr_assert_eq(segments_until_end(&sdo, 0x0E), 16);
    expect_end(&sdo, CV_SDO_VIOLATION, "601#8008100000000008");

    sdo = cv_sdo_upload(0x601, CV_AT(0x1008, 0));
    sdo.unsized_limit = 70;
    converse(&sdo, "601#4008100000000000", "581#4008100000000000");
    cr_assert_eq(segments_until_end(&sdo, 0x00), 11);
    expect_end(&sdo, CV_SDO_VIOLATION, "601#8008100005000405");
}

Test(sdo_client, takes_an_empty_segment_within_an_upload)
{
    cv_sdo sdo = name_upload();
    converse(&sdo, "601#6000000000000000", "581#0061626364656667");
    converse(&sdo, "601#7000000000000000", "581#1E00000000000000");
    converse(&sdo, "601#6000000000000000", "581#0B68690000000000");
    expect_end(&sdo, CV_SDO_DONE, "abcdefghi");
}

static void tell(cv_sdo *sdo, const char *request)
{
    cr_assert_eq(sdo->turn, CV_SDO_TELL);
    cr_assert_str_eq(text_of(&sdo->request).text, request);
    cv_sdo_sent(sdo);
}

static void hear(cv_sdo *sdo, const char *segment)
{
    cr_assert_eq(sdo->turn, CV_SDO_LISTEN);
    const cv_frame frame = frame_from(segment);
    cv_sdo_take_answer(sdo, &frame);
}

static cv_sdo started_block_upload(size_t lost_segment)
{
    const cv_block_way way = {.crc = true, .lost_segment = lost_segment};
    cv_sdo sdo = cv_sdo_block_upload(0x601, CV_AT(0x1008, 0), way);
    converse(&sdo, "601#A40810007F000000", "581#C608100009000000");
    converse(&sdo, "601#A300000000000000", "581#0131323334353637");
    return sdo;
}

Test(sdo, a_block_upload_asks_again_for_a_lost_segment)
{
    cv_sdo sdo = started_block_upload(2);
    hear(&sdo, "581#8238390000000000");
    converse(&sdo, "601#A2017F0000000000", "581#8138390000000000");
    converse(&sdo, "601#A2017F0000000000", "581#D5C3310000000000");
    tell(&sdo, "601#A100000000000000");
    cr_assert_eq(sdo.data.length, 9);
    expect_end(&sdo, CV_SDO_DONE, "123456789");
}

Test(sdo, a_block_upload_meets_a_wrong_crc_a_gap_and_an_abort)
{
    cv_sdo sdo = started_block_upload(0);
    hear(&sdo, "581#8238390000000000");
    converse(&sdo, "601#A2027F0000000000", "581#D5C3300000000000");
    cr_assert_str_eq(sdo.expected, "31C3h");
    cr_assert_str_eq(sdo.observed, "30C3h");
    expect_end(&sdo, CV_SDO_VIOLATION, "601#8008100004000405");

    sdo = started_block_upload(0);
    hear(&sdo, "581#8338390000000000");
    expect_end(&sdo, CV_SDO_VIOLATION, "601#8008100003000405");

    sdo = started_block_upload(0);
    hear(&sdo, "581#8008100000000008");
    cr_assert_eq(sdo.abort_code, 0x08000000);
    expect_end(&sdo, CV_SDO_ABORTED, NULL);
}

Test(sdo, a_server_may_answer_a_block_upload_with_an_ordinary_one)
{
    cv_sdo sdo = cv_sdo_block_upload(0x601, CV_AT(0x1008, 0), (cv_block_way){.threshold = 4});
    converse(&sdo, "601#A00810007F040000", "581#4B08100041420000");
    cr_assert(sdo.block.switched);
    expect_end(&sdo, CV_SDO_DONE, "AB");
}

static cv_sdo block_download(size_t lost_segment, const char *answer)
{
    const cv_block_way way = {.crc = true, .lost_segment = lost_segment};
    cv_sdo sdo =
        cv_sdo_block_download(0x601, CV_AT(0x2000, 1), (const uint8_t *)"123456789", 9, way);
    converse(&sdo, "601#C600200109000000", answer);
    return sdo;
}

Test(sdo, a_block_download_repeats_what_is_not_acknowledged)
{
    cv_sdo sdo = block_download(1, "581#A40020017F000000");
    converse(&sdo, "601#8238390000000000", "581#A2007F0000000000");
    tell(&sdo, "601#0131323334353637");
    converse(&sdo, "601#8238390000000000", "581#A2027F0000000000");
    converse(&sdo, "601#D5C3310000000000", "581#A100000000000000");
    expect_end(&sdo, CV_SDO_DONE, NULL);
}

Test(sdo, a_block_download_rejects_impossible_sizes_and_acknowledgements)
{
    cv_sdo sdo = block_download(0, "581#A400200180000000");
    expect_end(&sdo, CV_SDO_VIOLATION, "601#8000200102000405");

    sdo = block_download(1, "581#A40020017F000000");
    converse(&sdo, "601#8238390000000000", "581#A2027F0000000000");
    expect_end(&sdo, CV_SDO_VIOLATION, "601#8000200103000405");

    sdo = block_download(0, "581#A400200101000000");
    for (unsigned block = 0; block < 4; block++) {
        converse(&sdo, "601#0131323334353637", "581#A200010000000000");
    }
    expect_end(&sdo, CV_SDO_VIOLATION, "601#8000200103000405");
}
