/* The cia401 model, node 5, on the coupler's rig, with non-volatile memory and a bit rate. */
#ifndef TESTS_STACK_BENCH_H
#define TESTS_STACK_BENCH_H

#include "coupler/stack/store.h"
#include "tests/coupler/rig.h"

#define SAVE 0x65766173U
#define LOAD 0x64616F6CU

typedef struct bench {
    rig rig; /* first, since it is the host's context */
    uint8_t stored[CPL_STORE_CAPACITY];
    size_t stored_size;
    bool store_fails;
    uint32_t bitrate;
    _Alignas(max_align_t) uint8_t memory[32768];
} bench;

/* Builds a new node, switched off, and keeps what is stored. NULL is the default station. */
void plug(bench *b, const char *terminals, bool loopback);
void power_on(bench *b);

/* A booted default station with blank memory. */
rig *boot_cia401(bench *b);

/* Resets the node and waits for its boot-up frame. */
void reset_node(rig *r);

/* Sends a frame and forgets the answers. */
void tell(rig *r, const char *frame);

#endif
