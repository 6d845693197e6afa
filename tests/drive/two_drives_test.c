/* The example of section 5.5.3: the speed of drive 2 is the set-point of drive 7. */
#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#include "coupler/coupler.h"
#include "harness/base/units.h"
#include "harness/bus/mount.h"
#include "harness/canopen/canopen.h"
#include "tests/support/frames.h"

typedef struct {
    cv_bus bus;
    cv_frame last[CV_ID_MASK + 1];
    unsigned count[CV_ID_MASK + 1];
} network;

static void listen_for(network *net, uint64_t duration_ms)
{
    const uint64_t end_ns = net->bus.now_ns(net->bus.context) + duration_ms * CV_MS;
    cv_record record;
    cv_error error;
    memset(net->count, 0, sizeof net->count);
    while (net->bus.receive(net->bus.context, end_ns, &record, &error) == CV_BUS_FRAME) {
        net->last[record.frame.id] = record.frame;
        net->count[record.frame.id]++;
    }
}

static void say(network *net, const char *text, uint64_t then_ms)
{
    const cv_frame frame = frame_from(text);
    cr_assert(net->bus.send(net->bus.context, &frame, CV_FROM_MASTER));
    listen_for(net, then_ms);
}

static void configure(network *net)
{
    static const char *const downloads[] = {
        "602#23 001A 01 10008660", "602#23 001A 02 10004460", "602#2F 001A 00 02000000",
        "602#23 011A 01 10004160", "602#23 011A 02 10004460", "602#2F 011A 00 02000000",
        "602#23 0016 01 10004060", "602#23 0016 02 10004260", "602#2F 0016 00 02000000",
        "607#23 001A 01 10004160", "607#23 001A 02 10004460", "607#2F 001A 00 02000000",
        "607#23 0016 01 10000600", "607#23 0016 02 10004260", "607#2F 0016 00 02000000",
        "607#23 0116 01 10004060", "607#2F 0116 00 01000000", "602#23 0018 01 07020000",
        "602#2F 0018 02 FF000000", "602#2F 0118 02 FE000000", "602#2B 0118 05 0A000000",
        "602#2F 0014 02 FF000000", "607#2F 0014 02 FF000000", "607#2F 0018 02 03000000",
        "607#2F 0118 02 FF000000",
    };
    for (size_t i = 0; i < CV_COUNT(downloads); i++) {
        const cv_frame request = frame_from(downloads[i]);
        const uint8_t confirmation[8] = {0x60, request.data[1], request.data[2], request.data[3]};
        say(net, downloads[i], 5);
        cr_assert_eq(net->count[request.id - 0x80], 1, "%s", downloads[i]);
        cr_assert_arr_eq(net->last[request.id - 0x80].data, confirmation, 8, "%s", downloads[i]);
    }
}

/* Drive 7 reports at every third SYNC. */
static void expect_speeds(network *net, const char *fed, const char *first, const char *second)
{
    listen_for(net, 100);
    cr_assert_eq(net->count[0x207], 0);
    cr_assert_eq(net->count[0x282], 10);
    cr_assert_str_eq(text_of(&net->last[0x207]).text, fed);
    cr_assert_str_eq(text_of(&net->last[0x282]).text, first);
    for (unsigned sync = 1; sync <= 3; sync++) {
        say(net, "080#", 5);
        cr_assert_eq(net->count[0x187], sync / 3);
    }
    cr_assert_str_eq(text_of(&net->last[0x187]).text, second);
}

Test(two_drives, the_second_follows_the_first)
{
    static network net;
    cv_sim *sim = cv_sim_create(500000);
    void *memories[2];
    cv_mount *mounts[2];
    for (size_t i = 0; i < 2; i++) {
        cpl_config config = cpl_default_config(cpl_find_model("bmaxx4400"));
        config.node_id = i == 0 ? 2 : 7;
        memories[i] = malloc(cpl_memory_size(&config));
        const cv_node node = cpl_create(&config, memories[i]);
        mounts[i] = cv_mount_create(sim, &node);
    }
    net.bus = cv_sim_bus(sim);
    listen_for(&net, 2100);
    configure(&net);
    say(&net, "000#0100", 20);
    say(&net, "307#0600", 5);
    say(&net, "307#7F00", 5);
    say(&net, "202#0600 0000", 5);

    say(&net, "202#7F00 E803", 400);
    cr_assert_gt(net.count[0x207], 100);
    expect_speeds(&net, "207#0000E803", "282#3706E803", "187#3706E803");
    say(&net, "202#7F00 0CFE", 600);
    expect_speeds(&net, "207#00000CFE", "282#37060CFE", "187#37060CFE");

    for (size_t i = 0; i < 2; i++) {
        cv_mount_destroy(mounts[i]);
        free(memories[i]);
    }
    cv_sim_destroy(sim);
}
