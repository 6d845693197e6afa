covet_test(canopen)
