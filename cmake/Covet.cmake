# Settings and helpers that every directory of the build shares.

find_package(PkgConfig REQUIRED)

# Finds a library as PkgConfig::<prefix>, or names the Debian package that brings it.
macro(covet_require prefix module package)
  pkg_check_modules(${prefix} QUIET IMPORTED_TARGET ${module})
  if(NOT ${prefix}_FOUND)
    message(FATAL_ERROR
      "${module} is missing. Install ${package}, or run tools/quickstart, which does that.")
  endif()
endmacro()

# The warnings of the type check. Tests do not get them.
add_library(covet_warnings INTERFACE)
target_compile_options(covet_warnings INTERFACE
  -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes
  -Wno-format-zero-length
  $<$<BOOL:${COVET_WERROR}>:-Werror>)

add_library(covet_base INTERFACE)
target_include_directories(covet_base INTERFACE ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
target_compile_definitions(covet_base INTERFACE _GNU_SOURCE COVET_VERSION="${PROJECT_VERSION}")
if(COVET_SANITIZE)
  set(sanitizers -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(covet_base INTERFACE ${sanitizers} -fno-omit-frame-pointer)
  target_link_options(covet_base INTERFACE ${sanitizers})
endif()

# Makes a library fit to become a part of libcovet, which must not export its symbols.
function(covet_hide name)
  set_target_properties(${name} PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)
endfunction()

if(COVET_COVERAGE)
  # GCC saves the counts at fork and exec only in its own dialect, and never at _exit.
  set(CMAKE_C_EXTENSIONS ON)
  set(at_exit ${PROJECT_BINARY_DIR}/count_at_exit.h)
  file(GENERATE OUTPUT ${at_exit} CONTENT "void __gcov_dump(void);
_Noreturn void _exit(int status);
static inline _Noreturn void count_and_exit(int status) { __gcov_dump(); _exit(status); }
#define _exit count_and_exit
")
  target_compile_options(covet_base INTERFACE -include${at_exit})
  target_link_options(covet_base INTERFACE --coverage)
  target_compile_options(covet_warnings INTERFACE --coverage -fprofile-update=atomic -O0)
  target_link_options(covet_warnings INTERFACE --coverage)
endif()

# A static library of every C file below the calling directory, except in the subdirectories that it
# has added before. Further arguments are what the library needs.
function(covet_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
  get_directory_property(added SUBDIRECTORIES)
  foreach(directory ${added})
    file(GLOB_RECURSE theirs ${directory}/*.c)
    list(REMOVE_ITEM sources ${theirs})
  endforeach()
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC covet_base ${ARGN} PRIVATE covet_warnings)
  covet_hide(${name})
endfunction()

# Writes <name>.inc for `target`, with a line ITEM(stem) for each file given; a/b.c has the stem a_b.
# A table that includes it grows with the directory, so that a new file needs no other edit.
function(covet_list_files target name)
  set(lines "")
  foreach(file ${ARGN})
    string(REGEX REPLACE "\\.c$" "" stem ${file})
    string(MAKE_C_IDENTIFIER ${stem} stem)
    string(APPEND lines "ITEM(${stem})\n")
  endforeach()
  file(GENERATE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/lists/${name}.inc CONTENT "${lines}")
  target_include_directories(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/lists)
endfunction()
