/*
 * A drive's modes of operation and parameters. A check that needs a mode calls cv_drive_need_mode()
 * or cv_drive_enable_in(); one that judges the selection asks for the mode and looks whether it
 * shows.
 */
#ifndef SUITES_CIA402_SUPPORT_DRIVE_MODES_H
#define SUITES_CIA402_SUPPORT_DRIVE_MODES_H

#include "suites/cia402/support/drive.h"

/* With the sign that the entry's type gives it. */
int64_t cv_drive_get_or(cv_drive *drive, cv_address address, int64_t absent);

/* Whether the drive has the entry and takes the value, or holds it already. */
bool cv_drive_try_set(cv_drive *drive, cv_address address, int64_t value);

/* The same, or the check skips; with a warning if the description promised the value. */
void cv_drive_need_value(cv_drive *drive, cv_address address, int64_t value, const char *what);

const char *cv_mode_name(cv_mode mode);

/* 6502h, or 0 where the drive does not list its modes. */
uint32_t cv_drive_listed_modes(cv_drive *drive);

/* By that list, or else by the mode's objects in the description. */
bool cv_drive_has_mode(cv_drive *drive, cv_mode mode);

/* Whether the drive takes the write, and whether 6061h shows the mode within the limit. */
bool cv_drive_ask_for_mode(cv_drive *drive, int mode);
bool cv_drive_shows_mode(cv_drive *drive, int mode, uint64_t limit_ns);

/* Selects the mode with the power stage off. Skips where the drive lacks it. */
void cv_drive_need_mode(cv_drive *drive, cv_mode mode);

/* Goes to Operation enabled in that mode. */
void cv_drive_enable_in(cv_drive *drive, cv_mode mode);

/* For cv_drive_need_control(): before the first enabling, and after the last. */
void cv_drive_make_still(cv_drive *drive);
void cv_drive_restore_mode(cv_drive *drive);

#endif
