covet_test(slcan)
add_dependencies(test_slcan covet)
