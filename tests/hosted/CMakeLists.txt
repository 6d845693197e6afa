covet_test(hosted)

add_executable(hosted_guest programs/guest.c)
target_link_libraries(hosted_guest PRIVATE covet_base pthread)
target_compile_definitions(test_hosted PRIVATE
  GUEST="$<TARGET_FILE:hosted_guest>" PRELOAD="$<TARGET_FILE:covet-preload>")
add_dependencies(test_hosted hosted_guest covet-preload)
