#include "suites/defects/shadow.h"

#include "harness/base/memory.h"

cv_shadowed *cv_shadow_find(const cv_shadow *shadow, cv_address address)
{
    for (size_t i = 0; i < shadow->count; i++) {
        if (shadow->entries[i].address == address) {
            return &shadow->entries[i];
        }
    }
    return NULL;
}

void cv_shadow_inbound(cv_shadow *shadow, const cv_defect *defect, cv_faulty *node, cv_frame *frame)
{
    if (!cv_is_on(node, frame, CV_ID_SDO_REQUEST)) {
        return;
    }
    shadow->pending.address = 0;
    if (cv_is_request(node, frame, CV_SDO_DOWNLOAD) && (frame->data[0] & CV_SDO_EXPEDITED) != 0) {
        const cv_address address = cv_sdo_frame_address(frame);
        const uint32_t value = cv_sdo_frame_value(frame);
        const uint32_t real =
            defect->distort != NULL ? defect->distort(node, address, value) : value;
        shadow->pending = (cv_shadowed){address, value, real};
        cv_put_le(&frame->data[4], 4, real);
    }
}

static void commit(cv_shadow *shadow)
{
    cv_shadowed *entry = cv_shadow_find(shadow, shadow->pending.address);
    if (entry == NULL) {
        shadow->entries =
            cv_grow(shadow->entries, &shadow->capacity, shadow->count + 1, sizeof *entry);
        entry = &shadow->entries[shadow->count++];
    }
    *entry = shadow->pending;
    shadow->pending.address = 0;
}

void cv_shadow_outbound(cv_shadow *shadow, const cv_faulty *node, cv_frame *frame)
{
    if (cv_is_boot_up(node, frame)) {
        shadow->count = 0;
    } else if (cv_is_answer(node, frame, CV_SDO_DOWNLOAD_ANSWER) && shadow->pending.address != 0) {
        commit(shadow);
    } else if (cv_is_answer(node, frame, CV_SDO_UPLOAD_ANSWER) &&
               (frame->data[0] & CV_SDO_EXPEDITED) != 0) {
        const cv_shadowed *entry = cv_shadow_find(shadow, cv_sdo_frame_address(frame));
        if (entry != NULL && entry->real == cv_sdo_frame_value(frame)) {
            cv_put_le(&frame->data[4], 4, entry->shown);
        }
    }
}
