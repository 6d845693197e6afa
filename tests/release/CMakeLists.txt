covet_test(release PkgConfig::JSON PkgConfig::XML)
target_compile_definitions(test_release PRIVATE
  PROGRAMS_DIR="${CMAKE_CURRENT_BINARY_DIR}" LIBRARY_DIR="$<TARGET_FILE_DIR:libcovet>")
add_dependencies(test_release covet libcovet)

# A release's programs are built twice: in RELEASE/released against its own headers, as the binaries
# that users have, and in RELEASE/current against those of this tree, as their sources.
file(GLOB pinned RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */calls.txt)
foreach(calls ${pinned})
  get_filename_component(release ${calls} DIRECTORY)
  foreach(headers released current)
    set(plugin plugin_${release}_${headers})
    set(tests user_tests_${release}_${headers})
    set(directory ${CMAKE_CURRENT_BINARY_DIR}/${release}/${headers})

    add_library(${plugin} MODULE ${release}/programs/plugin.c)
    set_target_properties(${plugin} PROPERTIES
      PREFIX "" OUTPUT_NAME plugin LIBRARY_OUTPUT_DIRECTORY ${directory} C_VISIBILITY_PRESET hidden)

    add_executable(${tests} ${release}/programs/user_tests.c ${release}/programs/layout.c)
    set_target_properties(${tests} PROPERTIES
      OUTPUT_NAME user_tests RUNTIME_OUTPUT_DIRECTORY ${directory})
    target_link_libraries(${tests} PRIVATE libcovet PkgConfig::CRITERION)

    foreach(program ${plugin} ${tests})
      target_link_libraries(${program} PRIVATE covet_base covet_warnings)
      if(headers STREQUAL "released")
        target_include_directories(${program} BEFORE PRIVATE ${release}/include)
      endif()
      add_dependencies(test_release ${program})
    endforeach()
  endforeach()
endforeach()
