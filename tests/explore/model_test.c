/* The model against literal frames, with no node. */
#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include "harness/can/wire.h"
#include "harness/device/description.h"
#include "harness/model/model.h"
#include "tests/support/frames.h"

#define ENTRY(section, type, access) \
    "[" section "]\nParameterName=x\nDataType=" type "\nAccessType=" access "\nPDOMapping=0\n"

static const char eds[] =
    "[MandatoryObjects]\nSupportedObjects=4\n1=0x1000\n2=0x100C\n3=0x100D\n4=0x1017\n" ENTRY(
        "1000", "7", "ro") ENTRY("100C", "6", "rw") ENTRY("100D", "5", "rw")
        ENTRY("1017", "6", "rw");

/* Words are ">frame" of the master, "<frame" of the node, and milliseconds that pass. */
static void expect_rule(const char *story, const char *rule)
{
    cv_error error;
    cv_dictionary *dictionary = cv_description_parse("test", eds, strlen(eds), 1, &error);
    cr_assert_not_null(dictionary, "%s", error.text);
    cv_model *m = cv_model_create(&(cv_model_setup){.dictionary = dictionary,
                                                    .is_described = true,
                                                    .node_id = 1,
                                                    .bitrate = CV_DEFAULT_BITRATE,
                                                    .edition = CV_EDITION_4_2,
                                                    .reaction_ns = 20 * CV_MS,
                                                    .answer_ns = 500 * CV_MS,
                                                    .boot_ns = CV_SECOND});
    char *words = strdup(story);
    uint64_t now_ns = CV_SECOND;
    for (char *word = strtok(words, " "); word != NULL; word = strtok(NULL, " ")) {
        if (word[0] == '<' || word[0] == '>') {
            cv_record record = {.frame = frame_from(word + 1),
                                .origin = word[0] == '<' ? CV_FROM_NODE : CV_FROM_MASTER};
            record.bits = cv_wire_form_of(&record.frame).bits;
            record.end_ns = now_ns += 400 * CV_US;
            cv_model_take(m, &record);
        } else {
            cv_model_idle(m, now_ns += strtoul(word, NULL, 10) * CV_MS);
        }
    }
    const cv_breach *breach = cv_model_breach(m);
    cr_expect_str_eq(breach != NULL ? breach->rule : "", rule, "%s gives %s", story,
                     breach != NULL ? breach->rule : "nothing");
    free(words);
    cv_model_destroy(m);
    cv_dictionary_free(dictionary);
}

#define WRITTEN "<581#6017100000000000 "
#define BEAT_100 ">601#2B17100064000000 " WRITTEN
#define BEAT_OFF ">601#2B17100000000000 " WRITTEN "50 "
#define READ ">601#4017100000000000 "

Test(model, judges_a_value_only_once_it_knows_it)
{
    expect_rule(READ "<581#4B17100034120000", "");
    expect_rule(BEAT_100 READ "<581#4B17100064000000", "");
    expect_rule(BEAT_100 READ "<581#4B17100034120000", "od.value.communication");
    expect_rule("<701#7F 5 <701#7F 900 <701#7F", "");
}

Test(model, a_heartbeat_may_jitter_but_not_drift)
{
    expect_rule(BEAT_100 "100 <701#7F 110 <701#7F 90 <701#7F 110 <701#7F 90 <701#7F", "");
    expect_rule(BEAT_100 "100 <701#7F 112 <701#7F 112 <701#7F 112 <701#7F 112 <701#7F",
                "heartbeat.mean-period");
    expect_rule(BEAT_100 "100 <701#7F 125", "heartbeat.due");
    expect_rule(BEAT_100 "100 <701#7F 100 <701#7F 50 <701#7F", "heartbeat.early");
    expect_rule(BEAT_100 "100 <701#7F 50 >000#0101 <701#05", "");
}

Test(model, the_old_state_is_allowed_for_one_reaction_time)
{
    expect_rule(BEAT_100 "90 >000#0101 10 <701#7F", "");
    expect_rule(BEAT_100 "70 >000#0101 30 <701#7F", "nmt.state");
    expect_rule(">000#0201 30 " READ "<581#4B17100000000000", "nmt.stopped.sdo");
    expect_rule(">000#0201 30 " READ "2000", "");
    expect_rule(READ "2000", "sdo.answers");
}

Test(model, guarding_answers_alternate_and_need_a_request)
{
    expect_rule(BEAT_OFF ">701#R1 <701#7F >701#R1 <701#FF", "");
    expect_rule(BEAT_OFF ">701#R1 <701#7F >701#R1 <701#7F", "guarding.toggle");
    expect_rule(BEAT_OFF "<701#7F", "heartbeat.unasked");
}

Test(model, a_refusal_needs_its_code_or_a_vaguer_one)
{
#define WRITE_FIXED ">601#2300100001000000 "
    expect_rule(WRITE_FIXED "<581#8000100002000106", "");
    expect_rule(WRITE_FIXED "<581#8000100000000008", "");
    expect_rule(WRITE_FIXED "<581#8000100000000206", "sdo.abort-code.read-only");
    expect_rule(WRITE_FIXED "<581#6000100000000000", "sdo.refuses.read-only");
}
