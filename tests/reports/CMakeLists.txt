covet_test(reports covet_reports)
