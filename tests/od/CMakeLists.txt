covet_test(od covet_target covet_suites)
target_sources(test_od PRIVATE ../engine/trial.c ../stations/run.c)
