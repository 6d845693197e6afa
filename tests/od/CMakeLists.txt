covet_test(od covet_common)
target_sources(test_od PRIVATE ../engine/trial.c ../stations/run.c)
