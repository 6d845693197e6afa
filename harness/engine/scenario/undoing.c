/* The journal knows only the writes of the verbs. A scenario can change the node in other ways. */
#include "harness/engine/case.h"
#include "harness/engine/restore/restore.h"
#include "harness/engine/scenario/player.h"

static uint32_t raw_id(const cv_test *t, const cv_scenario_step *step)
{
    const bool is_raw = step->kind == CV_STEP_SEND && step->pdo == 0 && step->frame.flags == 0;
    return is_raw ? step->frame.id + (step->adds_node_id ? cv_node_id(t) : 0U) : CV_ID_NMT;
}

/* The entry that the step writes, or 0. */
static cv_address written_by(const cv_test *t, const cv_scenario_step *step)
{
    const uint8_t command = step->frame.data[0] & CV_SDO_SPECIFIER;
    if (raw_id(t, step) == cv_sdo_request_id(t) &&
        (command == CV_SDO_DOWNLOAD || command == CV_BLOCK_SENDER)) {
        return cv_sdo_frame_address(&step->frame);
    }
    return step->kind == CV_STEP_WRITE ? step->entry.address : 0;
}

/* A write to that object which the node has confirmed in this check, or 0. */
static cv_address confirmed_write(const cv_test *t, uint16_t index)
{
    size_t count = 0;
    const cv_record *records =
        cv_records_since(t, (cv_seen){.next_record = t->current->result->first_record}, &count);
    cv_address lowest = 0;
    for (size_t i = 0; i < count; i++) {
        const cv_frame *frame = &records[i].frame;
        const cv_address address = cv_sdo_frame_address(frame);
        if (frame->id == cv_sdo_answer_id(t) && frame->data[0] == CV_SDO_DOWNLOAD_ANSWER &&
            cv_index_of(address) == index && (lowest == 0 || address < lowest)) {
            lowest = address;
        }
    }
    return lowest;
}

static void put_store_back(cv_test *t, void *context)
{
    (void)context;
    const cv_address stored = confirmed_write(t, CV_INDEX_STORE);
    if (confirmed_write(t, CV_INDEX_RESTORE) != 0) {
        cv_report_leftover(t, "restored the defaults; what the node had stored before is lost");
    }
    if (stored != 0) {
        cv_roll_back(t, 0);
        cv_write(t, stored, CV_SIGNATURE_SAVE);
    }
}

typedef struct {
    cv_pdo *rpdo;
    const bool *is_sent; /* by identifier */
} rpdo_search;

static void remember_outputs(cv_test *t, void *context)
{
    const rpdo_search *search = context;
    if (search->is_sent[cv_get_or(t, cv_pdo_at(search->rpdo, CV_PDO_COB_ID), 0) & CV_ID_MASK]) {
        cv_pdo_load(t, search->rpdo);
        cv_rpdo_frame(t, search->rpdo);
    }
}

/* The old values are read now, since a read in the midst of raw frames would disturb them. */
void cv_prepare_undoing(cv_test *t, const cv_scenario *scenario)
{
    bool is_sent[CV_ID_MASK + 1] = {0};
    bool may_send_rpdo = false;
    for (size_t i = 0; i < scenario->count; i++) {
        const cv_scenario_step *step = &scenario->steps[i];
        const uint32_t id = raw_id(t, step) & CV_ID_MASK;
        const cv_address address = written_by(t, step);
        if (step->kind == CV_STEP_SEND && address != 0 && cv_can_write(t, address)) {
            cv_remember(t, address);
        }
        is_sent[id] = id > CV_ID_SYNC && id != cv_sdo_request_id(t);
        may_send_rpdo = may_send_rpdo || is_sent[id];
    }
    const cv_pdos rpdos = cv_pdos_of(t, CV_RPDO);
    for (size_t i = 0; may_send_rpdo && !t->starts_fresh && i < rpdos.count; i++) {
        cv_try_or_skip(t, remember_outputs, &(rpdo_search){&rpdos.items[i], is_sent});
    }
    t->current->met_ban = false; /* the step that meets the ban will say so */
    cv_defer(t, put_store_back, NULL);
}
