covet_test(measurements covet_common covet_measurements)
target_sources(test_measurements PRIVATE ../engine/trial.c)
add_dependencies(test_measurements covet)
