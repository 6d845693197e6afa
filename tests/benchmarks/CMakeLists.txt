# What tools/benchmark runs beside covet. They print figures and judge nothing.
add_executable(time_load time_load.c)
add_executable(time_sdo time_sdo.c)
add_executable(node_memory node_memory.c)
target_link_libraries(time_load PRIVATE covet_harness)
target_link_libraries(time_sdo PRIVATE covet_common)
target_link_libraries(node_memory PRIVATE covet_base covet_coupler)
add_custom_target(benchmarks DEPENDS covet time_load time_sdo node_memory)
