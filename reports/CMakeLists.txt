covet_library(covet_reports covet_harness PkgConfig::XML PkgConfig::JSON)
