covet_test(stack covet_coupler)
target_sources(test_stack PRIVATE ../coupler/rig.c)
