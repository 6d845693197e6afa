covet_test(formats)
