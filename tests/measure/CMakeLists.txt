covet_test(measure)
