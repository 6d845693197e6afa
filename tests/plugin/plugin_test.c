#include "harness/bus/plugin.h"

#include <criterion/criterion.h>
#include <sys/wait.h>
#include <unistd.h>

#include "harness/target/target.h"
#include "tests/support/files.h"
#include "tests/support/frames.h"

static cv_error error;

static void expect_words(const char *words)
{
    cr_assert_not_null(strstr(error.text, words), "no \"%s\" in: %s", words, error.text);
}

static void expect_next(const cv_bus *bus, const char *frame)
{
    cv_record record;
    cr_assert_eq(bus->receive(bus->context, CV_SECOND, &record, &error), CV_BUS_FRAME);
    cr_assert_str_eq(text_of(&record.frame).text, frame);
}

static void expect_loss(const char *trigger, uint32_t hang_ms, const char *words)
{
    const test_path log = scratch_path("node.log");
    cv_sim *sim = cv_sim_create(500000);
    const cv_bus bus = cv_sim_bus(sim);
    cv_plugin *plugin =
        cv_plugin_start(sim, &(cv_plugin_options){ODD_PLUGIN, 1, log.text, hang_ms}, &error);
    cr_assert_not_null(plugin, "%s", error.text);
    expect_next(&bus, "100#0101");
    const cv_frame frame = frame_from(trigger);
    bus.send(bus.context, &frame, CV_FROM_MASTER);
    expect_next(&bus, trigger);

    cv_record record;
    cr_assert_eq(bus.receive(bus.context, CV_SECOND, &record, &error), CV_BUS_LOST);
    expect_words(words);
    expect_words("Its last output:\ngot ");
    cr_assert_eq(waitpid(-1, NULL, WNOHANG), -1, "a process is left");

    cr_assert(cv_plugin_power_cycle(plugin, &error));
    expect_next(&bus, "100#0102");
    cv_plugin_stop(plugin);
    cv_sim_destroy(sim);
    cr_assert_eq(waitpid(-1, NULL, WNOHANG), -1, "a process is left");
}

Test(plugin, a_crash_is_a_loss_and_a_power_cycle_keeps_only_the_stored_bytes)
{
    expect_loss("001#AB", 0, "signal 11 (Segmentation fault) in receive() of 001#AB");
}

Test(plugin, so_is_an_exit)
{
    expect_loss("002#", 0, "exited with status 3 in receive()");
}

Test(plugin, so_is_blocking)
{
    expect_loss("003#", 1000, "hangs");
}

Test(plugin, so_is_sending_for_ever)
{
    expect_loss("004#", 1000, "hangs");
}

Test(plugin, so_is_an_impossible_frame)
{
    expect_loss("005#", 0, "no CAN frame (id 0h, flags 0h, length 9)");
}

Test(plugin, its_description_inputs_and_outputs_serve_the_target)
{
    cv_open_target opened = {0};
    const cv_target_spec spec = {.plugin = ODD_PLUGIN, .bitrate = 500000};
    cr_assert(cv_open_plugin(&spec, &opened, &error), "%s", error.text);
    cr_assert_not_null(cv_dictionary_find(opened.dictionary, 0x100000));
    const cv_target *target = &opened.target;
    uint64_t value = 0;
    cr_assert_not(target->set_input(target->context, 0x600002, 1));
    cr_assert(target->set_input(target->context, 0x600001, 42));
    cr_assert(target->get_output(target->context, 0x620001, &value));
    cr_assert_eq(value, 42);
    cv_target_close(&opened);
}

static void expect_refusal(const char *path, uint8_t node_id, const char *words)
{
    cv_sim *sim = cv_sim_create(500000);
    cr_assert_null(
        cv_plugin_start(sim, &(cv_plugin_options){.path = path, .node_id = node_id}, &error));
    expect_words(words);
    cv_sim_destroy(sim);
}

static void expect_source_refused(const char *source, const char *words)
{
    write_file("bad.c", source);
    const shell_result built =
        shell("cc -shared -fPIC -include covet/node.h -I" SOURCE_DIR "/include -o bad.so bad.c");
    cr_assert_eq(built.status, 0, "%s", built.output);
    expect_refusal("bad.so", 1, words);
}

#define ENTRY "const cv_node *cv_plugin_node(uint8_t id) "

Test(plugin, a_file_that_will_not_do_is_explained)
{
    cr_assert_eq(chdir(scratch_path(".").text), 0);
    expect_refusal("absent.so", 1, "No such file");
    expect_refusal(".", 1, "is not a file");
    expect_refusal(SOURCE_DIR "/README.md", 1, "must be a shared object");
    expect_refusal(ODD_PLUGIN, 2, "cannot be node 2");
    need_program("cc");
    expect_source_refused("int x;", "does not export cv_plugin_node()");
    expect_source_refused("void *hal(void);" ENTRY "{ return hal(); }", "undefined symbol: hal");
    expect_source_refused("cv_node n;" ENTRY "{ return &n; }", "sizeof(cv_node)");
    expect_source_refused("cv_node n = {sizeof n};" ENTRY "{ return &n; }", "power_on() NULL");
    expect_source_refused(ENTRY "{ __builtin_abort(); }", "(Aborted) in cv_plugin_node()");
}
