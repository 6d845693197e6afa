add_test(NAME mutate COMMAND /usr/bin/python3 -B -m unittest discover --pattern *_test.py
  WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
