cmake_minimum_required(VERSION 3.16)
project(covet VERSION 0.1.0 LANGUAGES C)

option(COVET_WERROR "Treat warnings in the product's source as errors" OFF)
option(COVET_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(COVET_COVERAGE "Count the lines of the product that run, for tools/coverage" OFF)
option(COVET_TESTS "Build the tests (needs Criterion)" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_STANDARD_REQUIRED ON)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

include(GNUInstallDirs)
include(cmake/Covet.cmake)

covet_require(XML libxml-2.0 libxml2-dev)
covet_require(SOCKETCAN libsocketcan libsocketcan-dev)
covet_require(JSON json-c libjson-c-dev)

# The suites, in the order in which they run. Each is a directory of suites/. The passive rules of
# `frames` judge the whole run, so they come last.
set(COVET_SUITES eds nmt sdo od pdo mpdo inhibit sync guarding heartbeat emcy time interplay store lss busload
  bk51xx cia401 cia402 frames)

add_subdirectory(coupler)
add_subdirectory(harness)
add_subdirectory(reports)
add_subdirectory(suites)
add_subdirectory(tools)

if(COVET_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
