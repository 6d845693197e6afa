/*
 * Small moves of a drive, sized from its own parameters: homing, a stroke between two positions,
 * and a spin at a slow speed. The last two start with their _begin() verb, which enables the drive.
 * docs/checks/drives.md says how far they go.
 */
#ifndef SUITES_CIA402_SUPPORT_DRIVE_MOVES_H
#define SUITES_CIA402_SUPPORT_DRIVE_MOVES_H

#include "suites/cia402/support/drive_modes.h"

/* Reads the status word of a drive that has to stay in Operation enabled. */
uint16_t cv_drive_status_in_operation(cv_drive *drive);

/* Whether the masked status word comes to hold `bits` within the limit. */
bool cv_drive_await_bits(cv_drive *drive, uint16_t mask, uint16_t bits, uint64_t limit_ns);

/* Position units in a turn of the shaft, or 0 where the drive does not tell. */
int64_t cv_drive_units_per_turn(cv_test *t);

/* A slow speed in the unit of 6081h and 60FFh. */
int64_t cv_drive_slow_speed(cv_test *t);

/* 6067h, or less than a degree where that is absent or switched off. */
int64_t cv_drive_position_window(cv_test *t);
int64_t cv_drive_position(cv_test *t);

/* Makes 605Ah or 605Dh name a ramp, where it would let the axis coast or leave it to the vendor. */
void cv_drive_need_ramp(cv_test *t, cv_address option);

enum {
    CV_FIRST_STILL_METHOD = 35 /* of homing */
};

typedef struct cv_homing {
    int method;
    bool vouched; /* the drive lists the method, or refuses methods that it lacks */
    uint16_t status;
    bool ignores_offset; /* `position` afterwards is neither `offset` nor its negative */
    bool claimed_early;  /* it showed bit 12 for a long time before it set the position */
    bool was_unattained; /* bit 12 has been seen clear */
    const char *misstep; /* what the status word showed on the way, and must not; or NULL */
    bool paused;         /* it showed "interrupted" for a long time, and then went on */
    int64_t offset;
    int64_t position;
} cv_homing;

/*
 * Homes without motion or, with `may_move` and no such method, on the next index pulse. Skips if
 * the drive has none of these. False if it does not report success.
 */
bool cv_drive_try_home(cv_drive *drive, bool may_move, cv_homing *homing);

/* Profile position mode: the axis goes to and fro between two positions. */
typedef struct cv_stroke {
    cv_drive *drive;
    int64_t home;
    int64_t far;
    int64_t window;
    const char *doubt; /* why the drive may rightly refuse to move, or NULL */

    /* Of the last move. */
    int64_t from;
    int64_t to;
    int64_t position;
    uint64_t half_way_ns;
    bool reached_early; /* bit 10 was set in mid-move */
} cv_stroke;

/* Enables the drive, with the shortest stroke that can be told from standstill. */
cv_stroke cv_stroke_begin(cv_drive *drive);

/* Lengthens the stroke by trial until a move lasts long enough to be watched. */
void cv_stroke_lengthen(cv_stroke *stroke);

/* Writes the target. `flags` is 0 or CV_RELATIVE. */
void cv_stroke_aim(cv_stroke *stroke, int64_t to, uint16_t flags);

/* Raises the new set-point bit, and expects the acknowledgement. */
void cv_stroke_expect_acknowledge(cv_stroke *stroke, uint16_t flags);

/* Expects the axis to arrive, and fails at once where it goes astray. */
void cv_stroke_expect_arrival(cv_stroke *stroke);

/* Aims, and makes the handshake, which is another check's subject. */
void cv_stroke_start(cv_stroke *stroke, int64_t to, uint16_t flags);

/* The same, and follows the move to its end. */
void cv_stroke_move(cv_stroke *stroke, int64_t to, uint16_t flags);

/* How near counts as there. */
int64_t cv_stroke_tolerance(const cv_stroke *stroke);

/* The two velocity modes. */
typedef struct cv_spin {
    cv_drive *drive;
    cv_address target;
    cv_address actual;
    uint16_t word; /* the control word that lets it run */
    int64_t speed;
    int64_t mean; /* of the last samples */

    /* The software position limits, where 607Dh has some. */
    bool is_limited;
    int64_t low;
    int64_t high;
    int64_t origin; /* where the present run began */
    int direction;  /* 1, or -1 where there is much more room that way */
} cv_spin;

/*
 * Enables the drive and chooses a slow speed, for which the axis may already turn in `direction`.
 * All these skip once a run has used a third of the way to a software position limit.
 */
cv_spin cv_spin_begin(cv_drive *drive, cv_mode mode);

/* Whether the mean velocity comes near this one. The first sets the target, too. */
bool cv_spin_try_run(cv_spin *spin, int64_t velocity);
bool cv_spin_settles(cv_spin *spin, int64_t velocity);

/* Whether the turning axis shows target reached within a second. */
bool cv_spin_reports_target(cv_spin *spin);

#endif
