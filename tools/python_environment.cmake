# Chooses the Python of the installed programs. Sets MER_PYTHON, its folder `libraries`, and the
# lists `executable_names` and `executable_modules`.

# A glob, so that CMake runs again when install_dependencies makes the environment.
file(GLOB own_python CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/.venv-colcon/bin/python)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/setup.py)

# Without that environment, the active one will do, or that of the last build.
foreach(python IN ITEMS ${own_python} python3 ${MER_PYTHON})
  execute_process(
    COMMAND ${python} -I ${CMAKE_CURRENT_LIST_DIR}/check_libraries.py
    RESULT_VARIABLE failed OUTPUT_VARIABLE answer ERROR_VARIABLE cause
    ERROR_STRIP_TRAILING_WHITESPACE)
  if(NOT failed)
    break()
  endif()
  string(APPEND causes " ${python}: ${cause}\n")
endforeach()
if(failed)
  message(FATAL_ERROR "mer_planner's Python libraries are not installed.\n${causes}"
    "Run this command, and then build again:\n ${CMAKE_CURRENT_LIST_DIR}/install_dependencies\n")
endif()

foreach(key IN ITEMS python libraries executable_names executable_modules)
  string(JSON ${key} GET "${answer}" ${key})
endforeach()
set(MER_PYTHON ${python} CACHE INTERNAL "The Python of the installed programs")
message(STATUS "mer_planner runs on ${MER_PYTHON}")
