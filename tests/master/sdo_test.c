#include <criterion/criterion.h>

#include "harness/master/sdo.h"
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
