/*
 * What the checks share that walk the whole dictionary. They choose entries with cv_select() and a
 * filter from here, read or probe each, and collect what is wrong in a cv_fault_list.
 */
#ifndef SUITES_OD_SUPPORT_OD_H
#define SUITES_OD_SUPPORT_OD_H

#include "suites/support/fault_list.h"

#define CV_OD_DESCRIPTION "CiA 306 1.1, 4.5.2, object descriptions"
#define CV_OD_OR_DESCRIPTION "; the description may be what is wrong"

enum {
    CV_SUB_STRUCTURE = 0xFF
};

/* False for the objects of a program download, on which not even a read is begun. */
bool cv_od_may_touch(cv_address address);

/* The file states its access and type, and lets a tool read it. */
bool cv_od_may_read(const cv_test *t, const cv_entry *entry);

/* The same for what is readable and no domain, which may be long or be used up by a read. */
bool cv_od_has_value(const cv_test *t, const cv_entry *entry);

/* A refusal is the caller's to judge. Silence fails, or blocks if the entry is undescribed. */
cv_reply cv_od_read(cv_test *t, cv_address address);

/* Only initiates an upload, which is CV_SDO_DONE if the server agrees, and gives no data. */
cv_reply cv_od_probe(cv_test *t, cv_address address);

/* Whether a probe proves that the entry is there. A vague refusal proves nothing. */
bool cv_od_node_has(cv_test *t, cv_address address);

/* The same for a single question: silence on an undescribed entry is reported, and means no. */
bool cv_od_node_shows(cv_test *t, cv_address address);

/* Whether that sub-index 0 is FEh or FFh of a mapping, and so counts nothing. */
bool cv_od_marks_mpdo(uint16_t index, uint64_t count);

/* The node's sub-index 0, or -1 if it gives no single byte. The mapping of an MPDO counts as 0. */
int cv_od_highest_sub(cv_test *t, uint16_t index);

/* Sub-index 0 of the arrays and records that may be read. */
cv_entries cv_od_structures(cv_test *t);

/* 100Bh, 100Eh and sub-index 4 of a PDO, which CiA 301 4.0 keeps for compatibility only. */
bool cv_od_is_legacy(cv_address address);

/* An array of the application, whose length follows the modules of a modular device. */
bool cv_od_follows_station(const cv_test *t, uint16_t index);

/* Whether the object belongs to the generic I/O profile, and the node is of that profile. */
bool cv_od_is_of_io_profile(const cv_test *t, uint16_t index);

#endif
