covet_test(sockets)

file(GLOB probe CONFIGURE_DEPENDS probe/*.c)
add_executable(socket_probe ${probe})
target_link_libraries(socket_probe PRIVATE covet_base)
target_compile_definitions(test_sockets PRIVATE
  PROBE="$<TARGET_FILE:socket_probe>" SANITIZED=$<BOOL:${COVET_SANITIZE}>)
add_dependencies(test_sockets covet covet-preload socket_probe)
