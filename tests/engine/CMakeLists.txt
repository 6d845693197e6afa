covet_test(engine covet_common)
