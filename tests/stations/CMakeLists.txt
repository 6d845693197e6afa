covet_test(stations covet_common)
