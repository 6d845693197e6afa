file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_executable(covet ${sources})
target_link_libraries(covet PRIVATE covet_target covet_measurements covet_suites covet_reports covet_warnings)
add_dependencies(covet covet-preload)

file(GLOB commands RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/commands CONFIGURE_DEPENDS commands/*.c)
covet_list_files(covet commands ${commands})
