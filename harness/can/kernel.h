/* SocketCAN's form of a frame, and what its error frames tell, live or in a recording. */
#ifndef HARNESS_CAN_KERNEL_H
#define HARNESS_CAN_KERNEL_H

#include <linux/can.h>
#include <linux/can/error.h>
#include <stdbool.h>
#include <string.h>

#include <covet/frame.h>

static inline struct can_frame cv_kernel_form(const cv_frame *frame)
{
    struct can_frame form = {.can_id = frame->id, .can_dlc = frame->length};
    form.can_id |= (frame->flags & CV_FRAME_EXTENDED) != 0 ? CAN_EFF_FLAG : 0;
    form.can_id |= (frame->flags & CV_FRAME_REMOTE) != 0 ? CAN_RTR_FLAG : 0;
    memcpy(form.data, frame->data, sizeof form.data);
    return form;
}

/* The controller has lost frames. */
static inline bool cv_reports_overrun(const cv_frame *report)
{
    return (report->id & CAN_ERR_CRTL) != 0 &&
           (report->data[1] & (CAN_ERR_CRTL_RX_OVERFLOW | CAN_ERR_CRTL_TX_OVERFLOW)) != 0;
}

/* A lost arbitration and a restart are no trouble, unless the same report has an error too. */
static inline bool cv_reports_trouble(const cv_frame *report)
{
    const uint32_t harmless = CAN_ERR_LOSTARB | CAN_ERR_RESTARTED;
    const uint32_t errors = CAN_ERR_PROT | CAN_ERR_ACK | CAN_ERR_BUSOFF | CAN_ERR_BUSERROR;
    return (report->id & harmless) == 0 || (report->id & errors) != 0;
}

#endif
