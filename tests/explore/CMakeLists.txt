covet_test(explore)

set(example ${PROJECT_SOURCE_DIR}/examples/plugin/node.c)
add_library(frail_plugin MODULE plugins/frail.c ${example})
set_source_files_properties(${example} PROPERTIES COMPILE_DEFINITIONS cv_plugin_node=sound_node)
target_link_libraries(frail_plugin PRIVATE covet_base covet_warnings)
target_compile_definitions(test_explore PRIVATE SOCKET_NODE="$<TARGET_FILE:socket_node>"
  FRAIL_PLUGIN="$<TARGET_FILE:frail_plugin>")
add_dependencies(test_explore covet socket_node frail_plugin)
