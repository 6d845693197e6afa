/* The entry point for libFuzzer; docs/architecture/tests.md has the command. */
#ifndef TESTS_SCENARIO_FUZZ_TARGET_H
#define TESTS_SCENARIO_FUZZ_TARGET_H

#include <stddef.h>
#include <stdint.h>

/* Reads the bytes as a scenario, and aborts unless it is refused or prints as what reads the same.
 */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size);

#endif
