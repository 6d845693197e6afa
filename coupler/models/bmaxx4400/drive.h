/* The drive's state, and what its parts call of each other. */
#ifndef COUPLER_MODELS_BMAXX4400_DRIVE_H
#define COUPLER_MODELS_BMAXX4400_DRIVE_H

#include "coupler/models/model.h"
#include "coupler/models/motion/homing.h"
#include "coupler/models/motion/profiles.h"
#include "coupler/stack/services.h"

/* The bits of P0830, "option module G - configuration 1". */
#define CPL_DRIVE_BOOTS_AS_V3 0x0001U
#define CPL_DRIVE_LEAVES_BUS_OFF 0x0002U
#define CPL_DRIVE_FINE_UNITS 0x0004U
#define CPL_DRIVE_EMPTY_MAPPING 0x0008U
#define CPL_DRIVE_GUARDING_ENDS_OPERATIONAL 0x0010U
#define CPL_DRIVE_NO_OFFSET 0x0020U
#define CPL_DRIVE_RESETS_WITHOUT_SYNC 0x0040U
#define CPL_DRIVE_PLAIN_ERROR_CODE 0x0200U

enum {
    CPL_DRIVE_MAX_ERRORS = 8,
    CPL_DRIVE_PDOS = 4,
};

/* The controller's error numbers that the model raises by itself. */
enum {
    CPL_ERROR_OPTION_MODULE = 0x35,
    CPL_ERROR_LOW_SOFTWARE_LIMIT = 0xC4,
    CPL_ERROR_HIGH_SOFTWARE_LIMIT = 0xC5,
};

/* The objects from 2000h on that a master may write, as it wrote them. */
typedef struct cpl_drive_parameters {
    uint16_t p1001;
    int16_t abort_connection;
    uint16_t control;
    int64_t target_speed; /* P1171, which both 6042h and 60FFh write; in their unit */
    uint32_t max_amount_rpm;
    uint32_t delta_speed[2]; /* of 6048h, then of 6049h */
    uint16_t delta_time_s[2];
    int32_t dimension[2];
    uint8_t poles;
    uint32_t ramp_ms[3]; /* up, down and quick stop, over the motor's whole range */
    int16_t quick_stop_option;
    int16_t shutdown_option;
    int16_t disable_option;
    int16_t halt_option;
    int16_t fault_option;
    int8_t mode;
    uint16_t following_timeout_ms;
    uint32_t window;
    uint16_t window_ms;
    uint16_t threshold_rpm;
    uint16_t max_torque;
    int32_t target_position;
    int32_t home_offset;
    int32_t limits[2];
    uint32_t nominal_rpm;
    uint32_t max_rpm;
    uint32_t profile_speed;
    uint32_t acceleration;
    uint32_t deceleration;
    uint32_t quick_deceleration;
    int16_t profile_type;
    uint32_t feed;
    uint32_t revolutions;
    int8_t homing_method;
    uint32_t homing_speeds[2];
    uint32_t homing_acceleration;
    int32_t record;
    uint8_t period_units;
    int8_t period_exponent;
    uint8_t period_ms; /* as of the last write of the exponent */
    uint8_t sync_group;
    uint32_t buffer_size;
    uint8_t buffer_organisation;
    uint8_t buffer_clear;
} cpl_drive_parameters;

typedef struct cpl_interpolation {
    int64_t target;
    uint32_t steps_left;
} cpl_interpolation;

typedef struct cpl_drive_error {
    uint8_t number;
    bool lasts; /* its cause is still there, so it cannot be acknowledged */
    bool reported;
} cpl_drive_error;

typedef struct cpl_drive cpl_drive;

/* A mode of operation. Its functions are called in Operation enabled only. */
typedef struct cpl_drive_mode {
    bool uses_ramp_generator; /* or else the decelerations of positioning, to stop */

    /* Looks at the control word, of which the bits `risen` are new. May be NULL. */
    void (*command)(cpl_drive *drive, unsigned risen);

    /* Whether `step` has anything to do. A halt takes its place. */
    bool (*is_busy)(const cpl_drive *drive);
    void (*step)(cpl_drive *drive);

    /* Bits 10 to 13 of the status word. */
    unsigned (*status)(const cpl_drive *drive);
} cpl_drive_mode;

/* The stack comes first, so that an offset in the drive serves for objects below 2000h too. */
struct cpl_drive {
    cpl_stack stack;
    cpl_profile profile;
    uint16_t options;
    uint32_t sync_window_us;
    uint64_t command_ns[2]; /* until then the last two NMT commands keep the card busy */
    bool must_reset;

    cpl_drive_parameters set;
    cpl_power_state state;
    uint16_t last_control;
    const cpl_drive_mode *mode;
    cpl_drive_error errors[CPL_DRIVE_MAX_ERRORS]; /* oldest first */
    size_t error_count;

    cpl_axis axis;
    int64_t origin; /* the place on the machine whose position is 0 */
    uint64_t step_ns;
    cpl_positioning positioning;
    cpl_homing homing;
    cpl_interpolation interpolation;
};

static inline bool cpl_drive_has(const cpl_drive *drive, unsigned option)
{
    return (drive->options & option) != 0;
}

static inline bool cpl_drive_is_halted(const cpl_drive *drive)
{
    return (drive->set.control & CPL_CONTROL_HALT) != 0;
}

/* options.c. False, with the reason, for a setting that the drive does not have. */
bool cpl_drive_read_options(const cpl_config *config, uint16_t *options, cpl_writer *error);

/* objects.c and communication.c */
extern const cpl_object *const cpl_drive_objects[];
extern const cpl_object cpl_drive_device_type_object;
extern const cpl_object cpl_drive_status_register_object;
extern const cpl_object cpl_drive_pdo_count_object;
extern const cpl_object cpl_drive_sync_cob_id_object;
extern const cpl_object cpl_drive_sync_window_object;
extern const cpl_object cpl_drive_sdo_count_object;
extern const cpl_object cpl_drive_store_object;
extern const cpl_object cpl_drive_restore_object;
void cpl_drive_map_defaults(cpl_stack *stack);
uint32_t cpl_drive_abort_code(uint16_t index, cpl_abort abort);

/* For a field whose `offset` is its value. */
cpl_abort cpl_drive_read_constant(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value);

/* parameters.c: the defaults, and the entries that are more than a plain value. */
void cpl_drive_reset_parameters(cpl_drive *drive);
cpl_abort cpl_drive_read_actual(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value);
cpl_abort cpl_drive_read_target_speed(const cpl_stack *stack, const cpl_entry *entry,
                                      uint64_t *value);
cpl_abort cpl_drive_write_target_speed(cpl_stack *stack, const cpl_entry *entry, uint64_t value);
cpl_abort cpl_drive_write_delta_time(cpl_stack *stack, const cpl_entry *entry, uint64_t value);
cpl_abort cpl_drive_write_factor(cpl_stack *stack, const cpl_entry *entry, uint64_t value);
cpl_abort cpl_drive_write_mode(cpl_stack *stack, const cpl_entry *entry, uint64_t value);
cpl_abort cpl_drive_write_method(cpl_stack *stack, const cpl_entry *entry, uint64_t value);
cpl_abort cpl_drive_write_period(cpl_stack *stack, const cpl_entry *entry, uint64_t value);

/* units.c: between the units of the objects and those of the axis. */
int64_t cpl_drive_length(const cpl_drive *drive, int64_t user_units);
int64_t cpl_drive_place(const cpl_drive *drive, int64_t length_from_origin);
int32_t cpl_drive_position(const cpl_drive *drive);
int32_t cpl_drive_offset(const cpl_drive *drive, int32_t position); /* its own inverse */
int64_t cpl_drive_rpm(int64_t rpm);
int64_t cpl_drive_speed_of(const cpl_drive *drive, int64_t velocity);
int64_t cpl_drive_velocity(const cpl_drive *drive);
int64_t cpl_drive_travel_speed(const cpl_drive *drive, uint32_t value, int64_t most_increments);
int64_t cpl_drive_rate(const cpl_drive *drive, uint32_t value);
int64_t cpl_drive_ramp_rate(const cpl_drive *drive, uint32_t ramp_ms);

/* power.c: the state machine, which also steps the axis. */
void cpl_drive_reset(cpl_drive *drive);
void cpl_drive_update(cpl_drive *drive); /* after anything has changed from outside */
void cpl_drive_advance(cpl_drive *drive);
uint16_t cpl_drive_status(const cpl_drive *drive);

/* errors.c. An error that finds the list full is lost. */
void cpl_drive_raise(cpl_drive *drive, uint8_t number, bool lasts);
void cpl_drive_report_errors(cpl_drive *drive);
void cpl_drive_acknowledge(cpl_drive *drive);
void cpl_drive_forget_errors(cpl_drive *drive);
uint8_t cpl_drive_error_register(const cpl_drive *drive);
cpl_emergency cpl_drive_emergency(cpl_fault fault, uint32_t faults, uint16_t detail);
void cpl_drive_amend_emergency(const cpl_stack *stack, cpl_emergency *emergency);
bool cpl_drive_check_fault(const cpl_config *config, const char *fault, cpl_writer *error);
bool cpl_drive_inject_fault(void *memory, const char *fault, uint64_t now_ns, cpl_writer *error);

/* modes.c, positioning.c and homing.c */
extern const cpl_drive_mode cpl_positioning_mode;
extern const cpl_drive_mode cpl_homing_mode;
const cpl_drive_mode *cpl_drive_find_mode(int number); /* NULL if 6060h refuses it */
void cpl_drive_interpolate(cpl_drive *drive);          /* at a SYNC */
bool cpl_is_homing_method(int number);

#endif
