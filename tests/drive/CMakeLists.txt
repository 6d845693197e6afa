covet_test(drive covet_common)
target_sources(test_drive PRIVATE ../coupler/rig.c ../stations/run.c)
