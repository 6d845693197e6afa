covet_test(command)

add_executable(socket_node programs/socket_node.c)
target_link_libraries(socket_node PRIVATE covet_common)
add_executable(sdo_witness programs/sdo_witness.c)
target_link_libraries(sdo_witness PRIVATE covet_base)
add_executable(aborting_node programs/aborting_node.c)
target_link_libraries(aborting_node PRIVATE covet_base)
target_compile_definitions(test_command PRIVATE
  SOCKET_NODE="$<TARGET_FILE:socket_node>" SDO_WITNESS="$<TARGET_FILE:sdo_witness>"
  ABORTING_NODE="$<TARGET_FILE:aborting_node>")
add_dependencies(test_command covet socket_node sdo_witness aborting_node)
