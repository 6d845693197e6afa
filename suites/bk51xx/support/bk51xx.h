/*
 * The Beckhoff BK5120 family of bus couplers, and their registers behind 4500h and 4501h. A check
 * begins with cv_need_coupler(). To change a register it calls cv_register_remember() and
 * cv_unlock_coupler(), writes, and restarts the coupler.
 */
#ifndef SUITES_BK51XX_SUPPORT_BK51XX_H
#define SUITES_BK51XX_SUPPORT_BK51XX_H

#include "suites/support/io.h"

#define CV_BK_MANUAL "Beckhoff BK51x0 manual 3.3.0, "

typedef struct cv_coupler {
    uint16_t number; /* 5120 */
    uint8_t pdos;    /* in each direction */
} cv_coupler;

/* NULL unless the node's identity is one of the family's. */
const cv_coupler *cv_coupler_of(const cv_test *t);
const cv_coupler *cv_need_coupler(cv_test *t);

/* For what works in Pre-operational only. The manual names no abort code, so any will do. */
void cv_expect_state_refusal(cv_test *t, const char *what, cv_reply reply);

enum {
    CV_COUPLER_REGISTERS = 0x450000,
    CV_INDEX_TERMINAL_REGISTERS = 0x4501,
    CV_BECKHOFF_ACTIVATE_PDOS = 0x550000,
    CV_INDEX_EVENT_MASKS = 0x6126
};

enum {
    CV_PROTECTION_TABLE = 99
};

typedef struct cv_register {
    cv_address window; /* 4500h, or a terminal's sub-index of 4501h */
    uint8_t table;     /* in a terminal: the channel, from 0 */
    uint8_t number;
} cv_register;

#define CV_KBUS_SETTINGS ((cv_register){CV_COUPLER_REGISTERS, 0, 2})
#define CV_IMAGE_SETTINGS ((cv_register){CV_COUPLER_REGISTERS, 0, 3})

/* The fields of CV_IMAGE_SETTINGS. */
enum {
    CV_IMAGE_FULL_EVALUATION = 0x0004,
    CV_IMAGE_WORD_ALIGNMENT = 0x0020,
    CV_IMAGE_MOTOROLA = 0x0008,
    CV_IMAGE_REACTION = 0x0300, /* to a fieldbus error; one of the next three */
    CV_REACTION_STOP_KBUS = 0x0000,
    CV_REACTION_CLEAR = 0x0100,
    CV_REACTION_HOLD = 0x0200
};

/*
 * These two wait while the coupler is busy, and leave a refusal to the caller. A read's value is
 * all that the window holds. The engine does not put a written register back.
 */
cv_reply cv_try_register_read(cv_test *t, cv_register where);
cv_reply cv_try_register_write(cv_test *t, cv_register where, uint16_t value);

/* The first judges the access; the second is blocked by what the first would fail. */
uint16_t cv_register_read(cv_test *t, cv_register where);
uint16_t cv_register_get(cv_test *t, cv_register where);

/* Lifts the coupler's write protection until the next restart. */
void cv_unlock_coupler(cv_test *t);

/* Cycles the power and returns true, or else resets the node. It ends in Pre-operational. */
bool cv_restart_coupler(cv_test *t);

/* Returns a coupler register's value, which is put back, with a restart, after the check. */
uint16_t cv_register_remember(cv_test *t, cv_register where);

#endif
