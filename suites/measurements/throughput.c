/* How fast long SDO transfers go. */
#include "suites/measurements/sampling.h"
#include "suites/measurements/subjects.h"
#include "suites/support/containers.h"
#include "suites/support/sdo.h"

enum {
    MOST_TRANSFERS = 10
};

typedef struct {
    bool writes;
    bool in_blocks;
    cv_address address;
    const uint8_t *bytes;
    size_t size;
} cargo;

static void fill_container(cv_test *t, void *context)
{
    cargo *it = context;
    const cv_container box = cv_need_container(t);
    it->address = box.address;
    it->size = box.capacity;
    it->bytes = cv_filling(t, &box, box.capacity);
    cv_expect_done(t, cv_try_download(t, it->address, it->bytes, it->size, 0));
}

static cv_reply carry(cv_test *t, const cargo *it)
{
    if (!it->in_blocks) {
        return it->writes ? cv_bare_download(t, it->address, it->bytes, it->size, 0)
                          : cv_try_read(t, it->address);
    }
    const cv_block_way way = {.crc = true};
    const cv_block_reply outcome =
        it->writes ? cv_try_block_download(t, it->address, it->bytes, it->size, way)
                   : cv_try_block_upload(t, it->address, way);
    if (outcome.switched) {
        cv_skip(t, "the node has no block upload: it answers with an ordinary one");
    }
    return outcome.reply;
}

static void transfer(cv_test *t, cv_sampler *sampler, void *context)
{
    const cargo *it = context;
    const cv_seen start = cv_now(t);
    const cv_reply reply = carry(t, it);
    if (reply.status == CV_SDO_DONE && (it->writes || reply.size == it->size)) {
        cv_sample_transfer(t, sampler, start);
    } else {
        cv_sample_lost(sampler, start.at_ns);
    }
}

static void measure_transfers(cv_test *t, cargo it)
{
    if (it.writes) {
        fill_container(t, &it);
    } else if (cv_try_or_skip(t, fill_container, &it) != NULL) {
        const cv_reply reply = cv_need_segmented_upload(t, 1);
        it.address = reply.address;
        it.size = reply.size;
    }
    cv_subject_of(t)->bytes = it.size;
    cv_take_samples(t, transfer, &it, MOST_TRANSFERS,
                    cv_say(t, "the node makes no such transfer of %s", cv_name_of(t, it.address)));
}

void cv_measure_segmented_upload(cv_test *t)
{
    measure_transfers(t, (cargo){0});
}

void cv_measure_segmented_download(cv_test *t)
{
    measure_transfers(t, (cargo){.writes = true});
}

void cv_measure_block_upload(cv_test *t)
{
    measure_transfers(t, (cargo){.in_blocks = true});
}

void cv_measure_block_download(cv_test *t)
{
    measure_transfers(t, (cargo){.writes = true, .in_blocks = true});
}
