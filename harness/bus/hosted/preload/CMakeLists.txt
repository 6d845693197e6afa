# Loaded into other people's programs: it takes no sanitizer from covet_base, and exports only the
# functions that it replaces. It defines the fortified forms itself.
file(GLOB sources CONFIGURE_DEPENDS *.c)
add_library(covet-preload MODULE ${sources} ${PROJECT_SOURCE_DIR}/harness/bus/hosted/executable.c)
set_target_properties(covet-preload PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
target_include_directories(covet-preload PRIVATE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(covet-preload PRIVATE _GNU_SOURCE)
target_compile_options(covet-preload PRIVATE
  -U_FORTIFY_SOURCE -fvisibility=hidden -ftls-model=initial-exec -fno-sanitize=all)
target_link_options(covet-preload PRIVATE -fno-sanitize=all)
target_link_libraries(covet-preload PRIVATE covet_warnings ${CMAKE_DL_LIBS} pthread)
install(TARGETS covet-preload LIBRARY DESTINATION lib/covet)
