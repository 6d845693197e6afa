/* The option card: how the drive hangs on the stack, and how it takes the bus's events. */
#include "coupler/models/bmaxx4400/drive.h"

/* A third NMT command within this time of a start, or of another command, is lost. */
#define BUSY_AFTER_START_NS (15 * CPL_MS)
#define BUSY_NS (8 * CPL_MS)

#define BUS_OFF_NS (200 * CPL_MS)

static void reset_application(cpl_stack *stack)
{
    cpl_drive_reset(stack->application);
}

static void update(cpl_stack *stack)
{
    cpl_drive_update(stack->application);
}

/* A reset of the communication leaves the controller's errors as they are. */
static void state_changed(cpl_stack *stack)
{
    cpl_drive *drive = stack->application;
    if (stack->state == CPL_INITIALISING) {
        drive->command_ns[0] = 0;
        drive->command_ns[1] = 0;
        drive->must_reset = false;
    }
    stack->emcy.error_register = cpl_drive_error_register(drive);
    cpl_drive_report_errors(drive);
}

static bool raises_events(const cpl_stack *stack, uint16_t index)
{
    (void)stack;
    (void)index;
    return true;
}

static bool takes_command(cpl_stack *stack, bool is_start)
{
    cpl_drive *drive = stack->application;
    if (stack->now_ns < drive->command_ns[0] && stack->now_ns < drive->command_ns[1]) {
        return false;
    }
    const size_t free = stack->now_ns < drive->command_ns[0] ? 1 : 0;
    drive->command_ns[free] = stack->now_ns + (is_start ? BUSY_AFTER_START_NS : BUSY_NS);
    return true;
}

static void lose_master(cpl_drive *drive)
{
    if (cpl_abort_connection(drive->set.abort_connection, &drive->set.control)) {
        cpl_drive_raise(drive, CPL_ERROR_OPTION_MODULE, false);
    }
    if (cpl_drive_has(drive, CPL_DRIVE_GUARDING_ENDS_OPERATIONAL)) {
        cpl_nmt_enter(&drive->stack, CPL_PRE_OPERATIONAL);
    }
    cpl_drive_update(drive);
}

/* Only the controller's errors give an EMCY. */
static bool takes_fault(cpl_stack *stack, cpl_fault fault)
{
    cpl_drive *drive = stack->application;
    if (fault == CPL_FAULT_LIFE_GUARDING) {
        lose_master(drive);
    } else if (fault == CPL_FAULT_SYNC) {
        drive->must_reset = cpl_drive_has(drive, CPL_DRIVE_RESETS_WITHOUT_SYNC);
    }
    return fault < CPL_FAULT_COUNT;
}

static void finish_sync(cpl_stack *stack)
{
    cpl_drive_interpolate(stack->application);
}

static void advance(cpl_stack *stack)
{
    cpl_drive *drive = stack->application;
    if (drive->must_reset) {
        cpl_nmt_reset_node(stack, stack->profile->delays.reset_node_ns);
    }
    cpl_drive_advance(drive);
}

static const cpl_profile profile = {
    .identity =
        {
            .vendor_name = "Baumueller",
            .device_name = "b maXX 4400",
            .hardware_version = "HV01.00",
            .software_version = "SV01.00",
            .vendor_id = 0x15,
            .product_code = 350442,
            .revision = 0x00030002,
        },
    .objects = cpl_drive_objects,
    .delays =
        {
            .power_on_ns = 2000 * CPL_MS,
            .reset_node_ns = 2000 * CPL_MS,
            .reset_communication_ns = 20 * CPL_MS,
            .start_ns = 11 * CPL_MS,
            .sdo_ns = CPL_MS,
            .frame_ns = 200 * CPL_US,
        },
    .storage =
        {
            .states = CPL_STATE_BIT(CPL_PRE_OPERATIONAL),
            .save_ns = 300 * CPL_MS,
            .replaces_damaged = true,
        },
    .dialect =
        {
            .valid_pdos_change = true,
            .maps_at_start = true,
            .types_split_triggers = true,
            .expedited_downloads_only = true,
            .missing_dummies = UINT8_MAX & ~(1U << CPL_UNSIGNED8 | 1U << CPL_UNSIGNED16),
        },
    .dummy_mapping = true,
    .rpdo_count = CPL_DRIVE_PDOS,
    .tpdo_count = CPL_DRIVE_PDOS,
    .history_length = CPL_MAX_HISTORY,
    .sync_cob_id = 0x80,
    .sync_watchdog_percent = 200,
    .unused_history_abort = CPL_ABORT_NO_SUB,
    .reset_application = reset_application,
    .map_defaults = cpl_drive_map_defaults,
    .state_changed = state_changed,
    .raises_events = raises_events,
    .emergency = cpl_drive_emergency,
    .amend_emergency = cpl_drive_amend_emergency,
    .was_written = update,
    .finish_sync = finish_sync,
    .advance = advance,
    .takes_command = takes_command,
    .takes_fault = takes_fault,
    .abort_code = cpl_drive_abort_code,
};

/* After a bus-off the card neither sends nor hears, while the controller goes on. */
static void can_event(void *context, cv_can_event event, uint64_t now_ns)
{
    cpl_drive *drive = context;
    if (event == CV_CAN_BUS_OFF) {
        drive->stack.transmitter.muted_until_ns =
            cpl_drive_has(drive, CPL_DRIVE_LEAVES_BUS_OFF) ? now_ns + BUS_OFF_NS : CV_NEVER;
    }
}

static void receive(void *context, const cv_frame *frame, uint64_t now_ns)
{
    cpl_stack *stack = context;
    if (now_ns >= stack->transmitter.muted_until_ns) {
        cpl_stack_node(stack).receive(stack, frame, now_ns);
    }
}

static void build(cpl_drive *drive, uint16_t options, uint8_t node_id)
{
    *drive = (cpl_drive){.profile = profile, .options = options};
    drive->profile.dialect.boots_with_emcy = cpl_drive_has(drive, CPL_DRIVE_BOOTS_AS_V3);
    cpl_stack_init(&drive->stack, &drive->profile, drive, node_id);
}

/* The defaults are read from a twin that has never run. */
static size_t describe(void *context, char *text, size_t capacity)
{
    const cpl_drive *drive = context;
    cpl_drive twin;
    build(&twin, drive->options, drive->stack.factory_node_id);
    return cpl_write_eds(&twin.stack, text, capacity);
}

static bool check_settings(const cpl_config *config, cpl_writer *error)
{
    uint16_t options = 0;
    return cpl_drive_read_options(config, &options, error);
}

static cv_node create(const cpl_config *config, void *memory)
{
    cpl_drive *drive = memory;
    uint16_t options = 0;
    cpl_writer nowhere = cpl_writer_into(NULL, 0);
    cpl_drive_read_options(config, &options, &nowhere);
    build(drive, options, config->node_id);
    cv_node node = cpl_stack_node(&drive->stack);
    node.receive = receive;
    node.describe = describe;
    node.can_event = can_event;
    return node;
}

const cpl_model cpl_bmaxx4400_model = {
    .name = "bmaxx4400",
    .profile = &profile,
    .max_node_id = CPL_HIGHEST_NODE_ID,
    .default_terminals = "none",
    .memory_size = sizeof(cpl_drive),
    .create = create,
    .check_settings = check_settings,
    .check_fault = cpl_drive_check_fault,
    .inject_fault = cpl_drive_inject_fault,
};
