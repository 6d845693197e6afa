file(GLOB sources CONFIGURE_DEPENDS *.c)
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
# A configuration file may hold the keys of any command, so the library needs their names.
add_custom_command(OUTPUT outline.c COMMAND covet-pages outline.c DEPENDS covet-pages VERBATIM)
add_library(libcovet SHARED ${sources} ${CMAKE_CURRENT_BINARY_DIR}/outline.c)
target_link_libraries(libcovet PRIVATE covet_common covet_warnings PUBLIC covet_headers)
# A handler may throw. An open node is put back at exit, so the code must stay loaded.
target_compile_options(libcovet PRIVATE -fexceptions)
target_link_options(libcovet PRIVATE LINKER:--version-script=${exports} LINKER:-z,nodelete)
set_target_properties(libcovet PROPERTIES
  OUTPUT_NAME covet EXPORT_NAME covet VERSION ${PROJECT_VERSION} SOVERSION 0 LINK_DEPENDS ${exports})
add_dependencies(libcovet covet-preload)

add_library(covet_headers INTERFACE)
target_include_directories(covet_headers INTERFACE
  $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
set_target_properties(covet_headers PROPERTIES EXPORT_NAME headers)

install(TARGETS libcovet covet_headers EXPORT covet LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/covet DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})

# The package files find everything relative to themselves, so that the prefix may move.
set(templates ${PROJECT_SOURCE_DIR}/cmake/package)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/covet)
file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(RELATIVE_PATH package_to_bin ${CMAKE_INSTALL_FULL_LIBDIR}/cmake/covet ${CMAKE_INSTALL_PREFIX}/bin)
set(suites ${COVET_SUITES})
list(SORT suites)
configure_file(${templates}/covet.pc.in covet.pc @ONLY)
configure_file(${templates}/covet-config.cmake.in covet-config.cmake @ONLY)
include(CMakePackageConfigHelpers)
write_basic_package_version_file(covet-config-version.cmake COMPATIBILITY AnyNewerVersion)

install(FILES ${CMAKE_CURRENT_BINARY_DIR}/covet.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
install(EXPORT covet NAMESPACE covet:: FILE covet-targets.cmake DESTINATION ${package_dir})
install(FILES
  ${CMAKE_CURRENT_BINARY_DIR}/covet-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/covet-config-version.cmake
  ${templates}/covet-add-tests.cmake DESTINATION ${package_dir})
install(PROGRAMS ${templates}/covet-ctest.sh DESTINATION ${package_dir})
