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
extern const cpl_object cpl_emcy_cob_id_object;
extern const cpl_object cpl_consumer_heartbeat_object;
extern const cpl_object cpl_producer_heartbeat_object;
extern const cpl_object cpl_identity_object;
extern const cpl_object cpl_sdo_server_object;
extern const cpl_object cpl_rpdo_communication_object;
extern const cpl_object cpl_rpdo_mapping_object;
extern const cpl_object cpl_tpdo_communication_object;
extern const cpl_object cpl_tpdo_mapping_object;

#endif
