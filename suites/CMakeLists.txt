add_subdirectory(defects)
add_subdirectory(measurements)
covet_library(covet_suites covet_harness)

file(GLOB unlisted RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */*.c)
list(FILTER unlisted EXCLUDE REGEX "^(support|defects|measurements)/")

# Each file directly in a suite's directory ends with its table of checks.
set(files "")
foreach(suite ${COVET_SUITES})
  file(GLOB of_suite RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS ${suite}/*.c)
  list(APPEND files ${of_suite})
endforeach()
list(REMOVE_ITEM unlisted ${files})
if(unlisted)
  message(FATAL_ERROR "These would never run, because COVET_SUITES lacks their suite: ${unlisted}")
endif()
covet_list_files(covet_suites check_lists ${files})

file(GLOB hooks RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */support/deviations.c)
covet_list_files(covet_suites deviation_hooks ${hooks})
