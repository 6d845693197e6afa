#include <string.h>

#include "harness/target/reading/scenario_file.h"
#include "tests/scenario/fuzz_target.h"
#include "tests/support/expect.h"

static void expect_refusal(const char *text, const char *words)
{
    write_file(scratch_path("a.scenario").text, text);
    expect_outcome(shell("covet play a.scenario --sim cia401 --no-plots"), 2, words);
    cr_assert_str_empty(shell("cat covet-report/trace.log").output, "frames for: %s", text);
}

Test(scenario_file, a_mistake_is_refused_with_its_line_before_anything_is_sent)
{
    static const char *const mistakes[][2] = {
        {"nmt start\nexpct 181",
         "a.scenario:2: \"expct\" is not understood here. Did you mean \"expect\"?"},
        {"\r\n\rnmt strat",
         "a.scenario:3: \"strat\" is not understood here. Did you mean \"start\"?"},
        {"expect 181 withn 1s", "Did you mean \"within\"?"},
        {"expect tpdo 1 6000:01 = 1 withn 1s", "Did you mean \"within\"?"},
        {"expect tdpo 1", "Did you mean \"tpdo\"?"},
        {"read \"Producer heartbeat tme\"", "Did you mean \"Producer heartbeat time\"?"},
        {"read \"Input byte 1\"", "6000:01 \"Read input 8-bit/Input byte 1\", 6002:01"},
        {"write 1017:00 65536", "\"65536\" is not a valid UNSIGNED16"},
        {"write 5555:00 1", "the type of 5555:00 is not known"},
        {"write 2000:00 \"open", "a quote is not closed"},
        {"write 2000:00 aborts", "Expected a value"},
        {"send 800#00", "an identifier in hexadecimal"},
        {"send 201#0", "pairs of hexadecimal digits"},
        {"send 201#0?", "needs all of its data"},
        {"send tpdo 1", "Did you mean \"rpdo\"?"},
        {"send 080# every 1us", "the shortest period"},
        {"expect tpdo 400", "has no tpdo 400"},
        {"expect 181 after 2s within 1s", "is later than"},
        {"map tpdo 1 1017:00", "cannot be mapped"},
        {"map rpdo 1 2032:00 6200:01", "more than the 64 bits"},
        {"wait 10", "a time with its unit"},
        {"alive\nrepeat 2\nalive", "a.scenario:2: this \"repeat\" has no \"end\""},
        {"alive\nend", "no \"repeat\" to end"},
        {"repeat 1\nrepeat 1\nrepeat 1\nrepeat 1\nrepeat 1", "a.scenario:5: \"repeat\" nests"},
        {"repeat 1000\nrepeat 1000\nend\nend", "more than 100000 steps"},
        {"repeat 1000\nwait 1min\nend", "more than 1h"},
        {"# nothing", "has no step"},
    };
    for (size_t i = 0; i < CV_COUNT(mistakes); i++) {
        expect_refusal(mistakes[i][0], mistakes[i][1]);
    }
}

Test(scenario_file, comes_in_any_encoding_and_with_any_line_ends)
{
    write_file(scratch_path("a").text, "# Gr\u00F6\u00DFe\nwrite 1017 7\n"
                                       "read\u00A0\u201CProducer heartbeat time\u201D = 8\n");
    static const char *const filters[] = {"cat", "tr '\\n' '\\r'",
                                          "sed 's/$/\\r/' | iconv -f UTF-8 -t UTF-16",
                                          "iconv -f UTF-8 -t UTF-16BE", "iconv -f UTF-8 -t CP1252"};
    for (size_t i = 0; i < CV_COUNT(filters); i++) {
        expect_outcome(shell("(%s) <a >b; covet play b --no-plots", filters[i]), 1,
                       "scenario.b: Gr\u00F6\u00DFe\n    b:3: wrong value of 1017h:00");
    }
}

Test(scenario_file, seeded_damage_is_refused_or_reads_back_as_printed)
{
    const char *sample = read_file(SOURCE_DIR "/tests/scenario/every-step.scenario");
    const size_t size = strlen(sample);
    uint64_t random = 1;
    char damaged[2048];
    cr_assert_lt(size, sizeof damaged);
    for (unsigned round = 0; round < 5000; round++) {
        memcpy(damaged, sample, size + 1);
        for (unsigned i = 0; i < round % 4; i++) {
            random = random * 6364136223846793005U + 1442695040888963407U;
            const size_t from = (random >> 20) % size;
            damaged[(random >> 40) % size] = (char)(round % 7 == 0 ? (char)from : sample[from]);
        }
        cr_assert_eq(LLVMFuzzerTestOneInput((const uint8_t *)damaged, size), 0);
    }
}
