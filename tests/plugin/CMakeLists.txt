covet_test(plugin covet_common)

add_library(example_plugin MODULE ${PROJECT_SOURCE_DIR}/examples/plugin/node.c)
add_library(odd_plugin MODULE plugins/odd.c)
foreach(plugin example_plugin odd_plugin)
  target_link_libraries(${plugin} PRIVATE covet_base covet_warnings)
  set_target_properties(${plugin} PROPERTIES C_VISIBILITY_PRESET hidden)
endforeach()
target_compile_definitions(test_plugin PRIVATE
  EXAMPLE_PLUGIN="$<TARGET_FILE:example_plugin>" ODD_PLUGIN="$<TARGET_FILE:odd_plugin>")
add_dependencies(test_plugin covet example_plugin odd_plugin)
