covet_library(covet_suites covet_harness)

# Each directory but shared/ is a suite. They run in this order; `[^f].*` stands for the others.
# The passive rules of `frames` judge the whole run, so they come last.
set(order eds nmt sdo od pdo inhibit sync guarding heartbeat emcy time store lss busload)

file(GLOB all RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS */*.c)
list(FILTER all EXCLUDE REGEX "^shared/")
set(files "")
foreach(suite ${order} "[^f].*" ".*")
  set(of_suite ${all})
  list(FILTER of_suite INCLUDE REGEX "^${suite}/")
  list(APPEND files ${of_suite})
endforeach()
list(REMOVE_DUPLICATES files)
covet_list_files(covet_suites check_lists ${files})
