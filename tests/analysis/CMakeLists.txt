covet_test(analysis covet_suites)
add_dependencies(test_analysis covet)
