covet_test(master)
