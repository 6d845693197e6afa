covet_test(exec covet_common util)

add_executable(prompting_master programs/prompting_master.c)
target_link_libraries(prompting_master PRIVATE covet_base)
add_dependencies(test_exec covet prompting_master)
target_compile_definitions(test_exec PRIVATE PROMPTING_MASTER="$<TARGET_FILE:prompting_master>")

add_test(NAME freestanding COMMAND ${PROJECT_SOURCE_DIR}/tools/check-freestanding)
