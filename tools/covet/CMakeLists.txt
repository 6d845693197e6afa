# Everything but main(), since the manual page and the completion are made from the same tables.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
list(FILTER sources EXCLUDE REGEX "/main\\.c$")
add_library(covet_commands STATIC ${sources})
target_link_libraries(covet_commands
  PUBLIC covet_common covet_measurements PRIVATE covet_warnings)
covet_hide(covet_commands)

file(GLOB commands RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/commands CONFIGURE_DEPENDS commands/*.c)
covet_list_files(covet_commands commands ${commands})

add_executable(covet main.c)
target_link_libraries(covet PRIVATE covet_commands covet_warnings)
add_dependencies(covet covet-preload)
