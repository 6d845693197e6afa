/*
 * Small moves of a drive, sized from its own parameters: homing, a stroke between two positions,
 * and a spin at a slow speed. The last two start with their _begin() verb, which enables the drive.
 * docs/checks/drives.md says how far they go.
 */
#ifndef SUITES_CIA402_SUPPORT_DRIVE_MOVES_H
#define SUITES_CIA402_SUPPORT_DRIVE_MOVES_H

#include "suites/cia402/support/drive_stream.h"

/* Reads the status word of a drive that has to stay in Operation enabled. */
uint16_t cv_drive_status_in_operation(cv_drive *drive);

/* Whether the masked status word comes to hold `bits` within the limit. */
bool cv_drive_await_bits(cv_drive *drive, uint16_t mask, uint16_t bits, uint64_t limit_ns);

/* Position units in a turn of the shaft, or 0 where the drive does not tell. */
int64_t cv_drive_units_per_turn(cv_drive *drive);

enum {
    CV_SPEED_CAP = 100000 /* for drives whose defaults mean "unlimited" */
};

/* A slow speed in the unit of 6081h and 60FFh, or 0 where no parameter tells what is slow. */
int64_t cv_drive_slow_speed(cv_drive *drive);

/* Gives 6083h to 6085h a value where they are 0, as in a drive that was never set up. */
void cv_drive_fill_ramps(cv_drive *drive);

typedef struct cv_response {
    bool responds;
    bool ignores; /* not even a 64th of the value made a difference */
    int64_t own;
    int64_t lowest;
} cv_response;

/*
 * Whether a speed or a ramp has an effect, in whatever unit. It is quartered until the time or way
 * that `measure` returns has grown by a quarter and the margin, and then put back.
 */
typedef int64_t cv_measure(void *context);
cv_response cv_drive_responds(cv_drive *drive, cv_address parameter, cv_measure *measure,
                              void *context, int64_t margin);

/* 6067h, or less than a degree where that is absent or switched off. */
int64_t cv_drive_position_window(cv_drive *drive);
int64_t cv_drive_position(cv_drive *drive);

/* Makes 605Ah or 605Dh name a ramp, where it would let the axis coast or leave it to the vendor. */
void cv_drive_need_ramp(cv_drive *drive, cv_address option);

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

/* The same stroke from where the axis is, for any mode. It commands nothing. */
cv_stroke cv_stroke_here(cv_drive *drive);

/* Homes without motion. Returns why that was not possible, or NULL. */
const char *cv_stroke_try_home(cv_drive *drive);

/* Makes the stroke four times as long, or the move a quarter as fast. False where it may not. */
bool cv_stroke_try_grow(cv_stroke *stroke);
bool cv_stroke_try_slow_down(cv_stroke *stroke);

/* Lengthens the stroke by trial until a move lasts long enough to be watched. */
void cv_stroke_lengthen(cv_stroke *stroke);

/* The same, where a failure is another check's subject. Skips if the move stays too quick. */
void cv_stroke_need_watchable(cv_stroke *stroke);

/*
 * Fails unless `trial` ends a move before the far end. A long ramp may explain that it does not, so
 * it is repeated at a quarter and a sixteenth of the speed.
 */
void cv_stroke_expect_cut_short(cv_stroke *stroke, bool (*trial)(cv_stroke *), const char *message);

/* Fails if the axis is not at that position after twice the time that it takes to react. */
void cv_stroke_expect_rest(cv_stroke *stroke, int64_t position, const char *message);

/* Writes the target. `flags` is 0, CV_RELATIVE or CV_IMMEDIATELY. */
void cv_stroke_aim(cv_stroke *stroke, int64_t to, uint16_t flags);

/* Raises the new set-point bit, and expects the acknowledgement. */
void cv_stroke_expect_acknowledge(cv_stroke *stroke, uint16_t flags);

/* Expects the axis to arrive, and fails at once where it goes astray. */
void cv_stroke_expect_arrival(cv_stroke *stroke);

/* Aims, and makes the handshake, which is another check's subject. */
void cv_stroke_start(cv_stroke *stroke, int64_t to, uint16_t flags);

/* The same, and follows the move to its end. */
void cv_stroke_move(cv_stroke *stroke, int64_t to, uint16_t flags);

/* The same, where a failure is another check's subject. */
void cv_stroke_need_move(cv_stroke *stroke, int64_t to);

/* How near counts as there. */
int64_t cv_stroke_tolerance(const cv_stroke *stroke);

/* The three velocity modes. */
typedef struct cv_spin {
    cv_drive *drive;
    cv_address target;
    cv_address actual;
    cv_stream *stream; /* in the cyclic mode; else NULL */
    uint16_t word;     /* the control word that lets it run */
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

/* Has the axis turn at its speed in one of the two modes with ramps, which is not the subject. */
cv_spin cv_spin_need_turning(cv_drive *drive);

/* Skips on hardware with software limits, from which nothing could keep an axis without power. */
void cv_spin_need_room_to_coast(cv_drive *drive);

/* Fails if the turning axis keeps its speed. It may coast, however slowly it loses that. */
void cv_spin_expect_run_down(cv_spin *spin, const char *message);

/* Fails at the velocity that was last measured. */
_Noreturn void cv_spin_fail(const cv_spin *spin, const char *message, int64_t expected);

/* Waits, and keeps an eye on the limits. */
void cv_spin_wait(const cv_spin *spin, unsigned steps_of_5_ms);

/* Whether the turning axis shows target reached within a second. */
bool cv_spin_reports_target(cv_spin *spin);

#endif
