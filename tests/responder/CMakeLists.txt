covet_test(responder covet_common)
target_sources(test_responder PRIVATE ../coupler/rig.c ../stations/run.c)
