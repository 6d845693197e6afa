add_subdirectory(bus/hosted/preload)
covet_library(covet_harness m PkgConfig::SOCKETCAN PkgConfig::XML)
