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
} transfer_data;

static void fill_container(cv_test *t, void *context)
{
    transfer_data *data = context;
    const cv_container box = cv_need_container(t);
    data->address = box.address;
    data->size = box.capacity;
    data->bytes = cv_filling(t, &box, box.capacity);
    cv_expect_done(t, cv_try_download(t, data->address, data->bytes, data->size, 0));
}

static cv_reply carry(cv_test *t, const transfer_data *data)
{
    if (!data->in_blocks) {
        return data->writes ? cv_bare_download(t, data->address, data->bytes, data->size, 0)
                            : cv_try_read(t, data->address);
    }
    const cv_block_way way = {.crc = true};
    const cv_reply reply =
        data->writes ? cv_try_block_download(t, data->address, data->bytes, data->size, way)
                     : cv_try_block_upload(t, data->address, way);
    if (reply.switched) {
        cv_skip(t, "the node has no block upload: it answers with an ordinary one");
    }
    return reply;
}

static void transfer(cv_test *t, cv_sampler *sampler, void *context)
{
    const transfer_data *data = context;
    const cv_seen start = cv_now(t);
    const cv_reply reply = carry(t, data);
    if (reply.status == CV_SDO_DONE && (data->writes || reply.size == data->size)) {
        cv_sample_transfer(t, sampler, start);
    } else {
        cv_sample_lost(sampler, start.at_ns);
    }
}

static void measure_transfers(cv_test *t, transfer_data data)
{
    if (data.writes) {
        fill_container(t, &data);
    } else if (cv_try_or_skip(t, fill_container, &data) != NULL) {
        const cv_reply reply = cv_need_segmented_upload(t, 1);
        data.address = reply.address;
        data.size = reply.size;
    }
    cv_subject_of(t)->bytes = data.size;
    /* Block transfers are optional. The others have just worked on this very entry. */
    const char *owners = data.writes ? "sdo.segmented-download" : "sdo.segmented-upload";
    cv_take_samples(t, transfer, &data, MOST_TRANSFERS,
                    (cv_silence){cv_say(t, "the node makes no such transfer of %s",
                                        cv_name_of(t, data.address)),
                                 data.in_blocks ? NULL : owners});
}

void cv_measure_segmented_upload(cv_test *t)
{
    measure_transfers(t, (transfer_data){0});
}

void cv_measure_segmented_download(cv_test *t)
{
    measure_transfers(t, (transfer_data){.writes = true});
}

void cv_measure_block_upload(cv_test *t)
{
    measure_transfers(t, (transfer_data){.in_blocks = true});
}

void cv_measure_block_download(cv_test *t)
{
    measure_transfers(t, (transfer_data){.writes = true, .in_blocks = true});
}
