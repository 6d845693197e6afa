covet_test(explore)
target_compile_definitions(test_explore PRIVATE SOCKET_NODE="$<TARGET_FILE:socket_node>")
add_dependencies(test_explore covet socket_node)
