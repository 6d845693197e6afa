/* The communication objects, from which a profile picks. Each is defined beside its service. */
#ifndef COUPLER_STACK_OBJECTS_H
#define COUPLER_STACK_OBJECTS_H

#include "coupler/stack/dictionary.h"

extern const cpl_object cpl_error_register_object;
extern const cpl_object cpl_error_history_object;
extern const cpl_object cpl_sync_cob_id_object;
extern const cpl_object cpl_cycle_period_object;
extern const cpl_object cpl_device_name_object;
extern const cpl_object cpl_hardware_version_object;
extern const cpl_object cpl_software_version_object;
extern const cpl_object cpl_node_id_object;
extern const cpl_object cpl_guard_time_object;
extern const cpl_object cpl_life_time_factor_object;
extern const cpl_object cpl_guarding_cob_id_object;
extern const cpl_object cpl_store_parameters_object;
extern const cpl_object cpl_restore_defaults_object;
extern const cpl_object cpl_emcy_cob_id_object;
extern const cpl_object cpl_consumer_heartbeat_object;
extern const cpl_object cpl_producer_heartbeat_object;
extern const cpl_object cpl_identity_object;
extern const cpl_object cpl_sdo_server_object;
extern const cpl_object cpl_rpdo_communication_object;
extern const cpl_object cpl_rpdo_mapping_object;
extern const cpl_object cpl_tpdo_communication_object;
extern const cpl_object cpl_tpdo_mapping_object;
extern const cpl_object cpl_sync_window_object;
extern const cpl_object cpl_time_cob_id_object;
extern const cpl_object cpl_emcy_inhibit_time_object;
extern const cpl_object cpl_emcy_consumers_object;
extern const cpl_object cpl_sync_overflow_object;
extern const cpl_object cpl_verify_configuration_object;
extern const cpl_object cpl_error_behaviour_object;
extern const cpl_object cpl_second_sdo_server_object;
extern const cpl_object cpl_sdo_client_object;
extern const cpl_object cpl_nmt_startup_object;
extern const cpl_object cpl_scanner_list_object;
extern const cpl_object cpl_dispatching_list_object;

/* 1016h with CPL_MAX_CONSUMERS instead of one. */
extern const cpl_object cpl_consumer_heartbeats_object;

/* As CiA 301 4.2 has them: without the reserved sub-indices, and with the SYNC start value. */
extern const cpl_object cpl_rpdo_communication_v42_object;
extern const cpl_object cpl_tpdo_communication_v42_object;

/* As older devices have them: 100Eh moves node guarding; 1018h and 1400h end sooner. */
extern const cpl_object cpl_writable_guarding_cob_id_object;
extern const cpl_object cpl_limited_cycle_period_object; /* up to 65,535 ms */
extern const cpl_object cpl_identity_short_object;
extern const cpl_object cpl_rpdo_communication_short_object;

/* For a model's own 1010h or 1011h: a sub-index that acts on these CPL_GROUP_*. */
#define CPL_STORE_FIELD(title, groups)                                                       \
    {                                                                                        \
        .name = (title), .type = CPL_UNSIGNED32, .access = CPL_RW, .flags = CPL_NO_DOWNLOAD, \
        .offset = (groups), .read = cpl_read_store_command, .write = cpl_write_store_command \
    }

cpl_abort cpl_read_store_command(const cpl_stack *stack, const cpl_entry *entry, uint64_t *value);
cpl_abort cpl_check_store_command(const cpl_stack *stack, const cpl_entry *entry, uint64_t value);
cpl_abort cpl_write_store_command(cpl_stack *stack, const cpl_entry *entry, uint64_t value);

#endif
