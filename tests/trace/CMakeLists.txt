covet_test(trace)
