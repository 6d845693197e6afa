covet_test(scenario covet_defects)
target_compile_definitions(test_scenario PRIVATE SOCKET_NODE="$<TARGET_FILE:socket_node>")
add_dependencies(test_scenario covet socket_node)
