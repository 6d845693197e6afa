/* Misbehaviour of a Beckhoff coupler when communication fails. */
#include "suites/defects/faulty.h"

static bool swap_bit_fields(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_error_emcy(node, frame)) {
        cv_put_le(&frame->data[3], 2, (uint64_t)frame->data[3] << 8 | frame->data[4]);
    }
    return true;
}

/* memory[0] holds the bits of the EMCY before. */
static bool show_new_bits_only(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY)) {
        const uint8_t bits = frame->data[3];
        frame->data[3] &= (uint8_t)~node->memory[0];
        node->memory[0] = bits;
    }
    return true;
}

static bool keep_error_register(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_on(node, frame, CV_ID_EMCY)) {
        frame->data[2] |= 0x91;
    }
    return true;
}

static bool start_again(cv_faulty *node, cv_frame *frame)
{
    if (cv_is_error_emcy(node, frame) && node->state == CV_OPERATIONAL) {
        cv_faulty_command(node, CV_NMT_START, 0);
    }
    return true;
}

static uint32_t stretch_period(cv_faulty *node, cv_address address, uint32_t value)
{
    (void)node;
    return address == CV_CYCLE_PERIOD ? value + value / 3 : value;
}

static const cv_defect defects[] = {
    {"coupler-emcy-fields-swapped", "An EMCY has the device errors before the communication errors",
     "bk51xx.emcy-layout", .outbound = swap_bit_fields},
    {"coupler-emcy-forgets-older-faults", "An EMCY shows the bit of the newest fault only",
     "bk51xx.emcy-shows-all-faults", .outbound = show_new_bits_only},
    {"coupler-all-clear-keeps-register",
     "The EMCY after the last fault still shows an error register", "bk51xx.emcy-reset-layout",
     .outbound = keep_error_register},
    {"coupler-runs-on-after-fault", "The coupler starts itself again after a communication fault",
     "bk51xx.faults-end-operational", .outbound = start_again},
    {"coupler-sync-factor-two", "The SYNC watchdog waits for two periods",
     "bk51xx.sync-watchdog-factor", .distort = stretch_period},
};

CV_DEFECTS(bk51xx_faults, defects);
