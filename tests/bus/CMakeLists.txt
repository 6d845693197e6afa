covet_test(bus)
