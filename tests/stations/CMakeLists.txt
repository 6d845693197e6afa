covet_test(stations covet_target covet_suites)
