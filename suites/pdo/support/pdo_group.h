/*
 * Setting up all PDOs of one direction at once, to watch them side by side. Take them with
 * cv_need_pdos() in Pre-operational, start the node, and where each frame must have a known cause,
 * narrow them with cv_need_calm_tpdos().
 */
#ifndef SUITES_PDO_SUPPORT_PDO_GROUP_H
#define SUITES_PDO_SUPPORT_PDO_GROUP_H

#include "harness/engine/test.h"

/* Makes a loaded PDO ready, or skips. */
typedef void cv_pdo_preparation(cv_test *t, cv_pdo *pdo, cv_pdo_setup setup);

/*
 * The PDOs that `prepare`, such as cv_pdo_set_up(), has made ready. Skips if there is none. Unlike
 * cv_for_each_pdo(), it puts nothing back before the check ends.
 */
cv_pdos cv_need_pdos(cv_test *t, cv_direction direction, cv_pdo_preparation *prepare,
                     cv_pdo_setup setup);

/*
 * The same for the cells of a matrix: the first and the last PDO that can be made ready. On a real
 * clock it is only the first, and in an exhaustive run all.
 */
cv_pdos cv_need_outer_pdos(cv_test *t, cv_direction direction, cv_pdo_preparation *prepare,
                           cv_pdo_setup setup);

/* cv_for_each_pdo() over the RPDOs and then the TPDOs. */
void cv_for_all_pdos(cv_test *t, cv_pdo_action *action);

/* In Operational: leaves out the TPDOs that come unasked, as with noisy inputs. Skips if all do. */
void cv_need_calm_tpdos(cv_test *t, cv_pdos *tpdos);

/* Makes a valid PDO invalid, and fails unless it can have its COB-ID back. */
void cv_expect_valid_again(cv_test *t, cv_pdo *pdo);

/* Expects a frame of each TPDO. Judge them only then: one that strays may spoil another's. */
void cv_expect_each_tpdo(cv_test *t, cv_seen after, cv_pdos tpdos, uint64_t timeout_ns,
                         const char *what);

/* Runs a check that expects refusals. Its failure tells if the node makes them in Operational. */
void cv_judge_refusals(cv_test *t, cv_action *action, void *context);

/* The same around cv_for_all_pdos(). */
void cv_judge_refusals_of_all(cv_test *t, cv_pdo_action *action);

/* A legal value other than `value`, in all bytes if it can be, and another for each `position`. */
uint64_t cv_next_pattern(cv_test *t, const cv_entry *entry, uint64_t value, size_t position);

/* The described entry that is mapped, whole, at that position; else NULL. */
const cv_entry *cv_mapped_entry(const cv_test *t, const cv_pdo *pdo, size_t position);

/* The mapping entries that the description lets covet write. */
size_t cv_mapping_slots(const cv_test *t, const cv_pdo *pdo);

/* Writes a parameter of a running PDO. False if the node refuses, as it may in Operational. */
bool cv_try_while_running(cv_test *t, cv_pdo *pdo, cv_pdo_parameter parameter, uint32_t value);

/* After legal traffic since `after`: warns if an EMCY has reported a protocol error. */
void cv_expect_no_protocol_error(cv_test *t, cv_seen after);

/* Maps a few entries that covet may change and read back. False if it cannot. */
bool cv_try_map_scratch(cv_test *t, cv_pdo *pdo);

#endif
