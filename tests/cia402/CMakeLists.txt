covet_test(cia402 covet_common)
target_sources(test_cia402 PRIVATE ../engine/trial.c)
