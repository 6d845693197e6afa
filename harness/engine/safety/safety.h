/* What covet may do to a node. Every frame and write passes here; docs/targets/hardware.md has the
 * rules. */
#ifndef HARNESS_ENGINE_SAFETY_SAFETY_H
#define HARNESS_ENGINE_SAFETY_SAFETY_H

#include <covet/frame.h>

#include "harness/canopen/address.h"
#include "harness/device/dictionary.h"
#include "harness/engine/settings.h"
#include "harness/result/check.h"

/* All that the safety rules have to know, for a command that runs no checks. */
typedef struct cv_safety {
    const cv_settings *settings;
    bool is_hardware;
    const cv_dictionary *dictionary; /* may be NULL */
    uint32_t device_type;
    bool is_unknown; /* it may be a drive or not, so it needs the permissions of both */
} cv_safety;

/* Why the entry must be left alone, or why the node must get no RPDO; or NULL. */
const char *cv_ban_on_write(const cv_safety *safety, cv_address address);
const char *cv_ban_on_outputs(const cv_safety *safety);

/* Whether a drive has the control word of an axis there. */
bool cv_may_be_control_word(cv_address address);

/* cv_ban_on_write() for the node of a check. */
const char *cv_write_ban(const cv_test *t, cv_address address);

/* Skips the check where there is such a ban. */
void cv_need_permission(cv_test *t, cv_address address);

/* Every frame of a check passes here before it goes out. Skips the check if it must not. */
void cv_need_safe_frame(cv_test *t, const cv_frame *frame);

/* Tells the safety rules of an identifier on which the node may take process data. */
void cv_safety_note_rpdo(cv_test *t, uint32_t cob_id);

/* A frame from record `from` on that only another master would send, or NULL. Hardware only. */
const cv_frame *cv_other_master(const cv_test *t, size_t from);

#endif
