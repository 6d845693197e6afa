covet_test(coupler covet_coupler)
