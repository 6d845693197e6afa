covet_test(master covet_common)
