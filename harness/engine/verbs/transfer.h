/* Verbs for SDO transfers and single SDO frames, where the protocol itself is the subject. */
#ifndef HARNESS_ENGINE_VERBS_TRANSFER_H
#define HARNESS_ENGINE_VERBS_TRANSFER_H

#include "harness/engine/verbs/traffic.h"
#include "harness/master/sdo_block.h"

/* How a transfer ended. Its pointers are valid until the check ends. */
typedef struct cv_reply {
    cv_sdo_status status;
    cv_address address;
    bool is_write;
    bool accepted; /* the server agreed to the initiation, whatever came of it */

    const uint8_t *bytes; /* what an upload gave; never NULL */
    size_t size;
    uint64_t value; /* the first eight of those bytes, cut to the entry's size if none was given */
    bool expedited;
    bool sized;
    bool crc;      /* of a block transfer: both sides agreed on it */
    bool switched; /* the server answered a block upload with an ordinary one */

    uint32_t abort_code;
    cv_address abort_address;
    const char *violation;

    cv_seen request; /* the last frame of each side */
    cv_seen answer;

    size_t requests; /* the number of covet's frames */
    const cv_sdo
        *rest; /* what cv_resume_transfer() goes on with, while the status is CV_SDO_BUSY */
} cv_reply;

/*
 * The abort codes that a refusal may carry. Each list ends at its first 0. A code that is in
 * neither list nor in the table of CiA 301 fails a node of edition 4.2, also where `disputed`.
 */
typedef struct cv_refusal {
    uint32_t specific[4]; /* these pass */
    uint32_t vaguer[4];   /* these pass with a note, and so does 08000000h */
    bool disputed; /* no clause names the code for this case, so that another one only warns */
} cv_refusal;

uint32_t cv_sdo_request_id(const cv_test *t);
uint32_t cv_sdo_answer_id(const cv_test *t);
uint64_t cv_sdo_timeout_ns(const cv_test *t, cv_address address);

/* Neither judges. What a download changes is put back after the check. */
cv_reply cv_try_read(cv_test *t, cv_address address);
cv_reply cv_try_download(cv_test *t, cv_address address, const uint8_t *bytes, size_t size,
                         unsigned manner);

/* The same in blocks. These fail the check where the server is silent or breaks the protocol. */
cv_reply cv_try_block_upload(cv_test *t, cv_address address, cv_block_way way);
cv_reply cv_try_block_download(cv_test *t, cv_address address, const uint8_t *bytes, size_t size,
                               cv_block_way way);

/*
 * Any transfer on the default channel, of which it takes over the data. It is left open, as
 * CV_SDO_BUSY, once `most_requests` frames have been sent and what is due of the server has come.
 * Nothing else is sent, and nothing noted in the journal: call cv_remember() beforehand.
 */
cv_reply cv_try_transfer(cv_test *t, cv_sdo sdo, size_t most_requests);
cv_reply cv_resume_transfer(cv_test *t, cv_reply open);

/* cv_settle() for what only the SDO server has to act on, which is shorter in virtual time. */
void cv_await_server(cv_test *t);

/* Sends the client's abort, and gives the server time to take it. */
void cv_abort_transfer(cv_test *t, cv_address address);

/* A read on a further SDO channel. If it fails, no abort is sent. */
cv_reply cv_try_read_on(cv_test *t, uint32_t request_id, uint32_t answer_id, cv_address address);

/* Finishes an upload whose initiation has already been answered. */
cv_reply cv_continue_upload(cv_test *t, cv_address address, cv_seen answer);

/* A download without a note in the journal, which the caller has made with cv_remember(). */
cv_reply cv_bare_download(cv_test *t, cv_address address, const uint8_t *bytes, size_t size,
                          unsigned manner);

/* Has the entry's present value put back after the check, whatever changes it. */
void cv_remember(cv_test *t, cv_address address);

/* Sends one request and expects one answer, which may be an abort. */
cv_seen cv_exchange(cv_test *t, cv_frame request);
cv_seen cv_exchange_command(cv_test *t, uint8_t command, cv_address address, uint32_t value);
bool cv_is_abort(const cv_frame *answer);

/* Whether the node aborted because it has no such object or sub-index. */
bool cv_says_absent(cv_reply reply);

/* Whether it aborted the initiation, and whether it did so because of its present state. */
bool cv_declined(cv_reply reply);
bool cv_says_locked(cv_reply reply);

void cv_expect_done(cv_test *t, cv_reply reply);

/* Blocks the check if the node follows up its confirmation of this write with an abort. */
void cv_need_confirmation_stands(cv_test *t, cv_reply reply);

/* `what` is what should be refused: "a write to a read-only entry". */
void cv_expect_refusal(cv_test *t, const char *what, cv_reply reply, cv_refusal refusal);
void cv_expect_abort_frame(cv_test *t, const char *what, cv_seen answer, cv_refusal refusal);

/* "abort 06010002h (the entry is read-only)", "no answer" and so on. */
const char *cv_reply_text(cv_test *t, cv_reply reply);
const char *cv_abort_text(cv_test *t, uint32_t code);

#endif
