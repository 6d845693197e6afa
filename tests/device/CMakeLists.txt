covet_test(device)
