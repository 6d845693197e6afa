covet_test(engine covet_target covet_suites)
