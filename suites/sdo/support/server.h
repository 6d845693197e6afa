/*
 * What the checks of the SDO server share. A check that breaks off or spoils a transfer ends with
 * cv_expect_server_works(). One that moves data fills a container with each of cv_boundary_sizes(),
 * and compares with cv_expect_bytes().
 */
#ifndef SUITES_SDO_SUPPORT_SERVER_H
#define SUITES_SDO_SUPPORT_SERVER_H

#include "suites/support/containers.h"
#include "suites/support/sdo.h"

/* Initiates a segmented upload, and is blocked unless the server agrees. Returns its answer. */
cv_seen cv_need_open_upload(cv_test *t, cv_address address);

/* An upload of 1000h gives the device type again. `when` is "after the abort". */
void cv_expect_server_works(cv_test *t, const char *when);

/* The control for "the value is unchanged": a proper write changes it. Skips otherwise. */
void cv_need_write_takes_effect(cv_test *t, const cv_entry *entry);

/* Where only the table of CiA 301 suggests a code and no clause demands it. `vaguer` may be 0. */
static inline cv_refusal cv_usual_refusal(uint32_t code, uint32_t vaguer)
{
    return (cv_refusal){.specific = {code}, .vaguer = {vaguer}, .disputed = true};
}

/* Whether the server agrees to block transfers of that entry. It is left as it is. */
bool cv_offers_block_upload(cv_test *t, cv_address address);
bool cv_offers_block_download(cv_test *t, cv_address address, size_t size);

/* Whether the entry takes that much data and gives as much back. It fails where that is other data.
 */
bool cv_has_room(cv_test *t, const cv_container *box, size_t size);

typedef void cv_number_action(cv_test *t, cv_container *box, size_t number);

/* cv_sweep() over sizes or places, up to the first 0. It aborts a transfer that has failed. */
void cv_sweep_numbers(cv_test *t, cv_container *box, const size_t *numbers,
                      cv_number_action *action);

/* Around 4, the multiples of 7, 256 and 889, where transfers go wrong. Ends in 0. */
const size_t *cv_boundary_sizes(void);

void cv_expect_bytes(cv_test *t, cv_reply reply, const uint8_t *bytes, size_t size);

#endif
