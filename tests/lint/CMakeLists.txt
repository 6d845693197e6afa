covet_test(lint)
add_dependencies(test_lint covet)
