covet_library(covet_defects covet_harness)

file(GLOB kinds RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/kinds CONFIGURE_DEPENDS kinds/*.c)
covet_list_files(covet_defects defect_lists ${kinds})
