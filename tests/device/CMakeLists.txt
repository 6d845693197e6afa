covet_test(device)

add_executable(time_load timer/time_load.c)
target_link_libraries(time_load PRIVATE covet_harness)
