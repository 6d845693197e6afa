covet_test(command)

add_executable(socket_node programs/socket_node.c)
target_link_libraries(socket_node PRIVATE covet_target)
target_compile_definitions(test_command PRIVATE SOCKET_NODE="$<TARGET_FILE:socket_node>")
add_dependencies(test_command covet socket_node)
