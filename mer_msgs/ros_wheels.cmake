# What it takes to build against ROS 2 from PyPI. With a regular ROS 2, none of it has any effect.

# Nothing is sourced in a wheel build: ROS is wherever pip put the build requirements.
if(SKBUILD)
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  execute_process(
    COMMAND ${Python3_EXECUTABLE} -c "import ament_package; print(ament_package.__path__[0])"
    OUTPUT_VARIABLE module
    COMMAND_ERROR_IS_FATAL ANY)
  string(REGEX REPLACE "/lib(64)?/python[^/]+/site-packages/ament_package\n$" "" prefix "${module}")
  list(PREPEND CMAKE_PREFIX_PATH "${prefix}")
  set(ENV{AMENT_PREFIX_PATH} "${prefix}")
endif()

# The wheels export include folders of the machine that built them, and CMake refuses to link to
# a target whose include folders do not exist.
function(drop_missing_include_directories)
  get_directory_property(targets IMPORTED_TARGETS)
  list(FILTER targets INCLUDE REGEX "__rosidl_generator_py$")
  foreach(target IN LISTS targets)
    get_property(folders TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
    foreach(folder IN LISTS folders)
      if(IS_ABSOLUTE "${folder}" AND NOT EXISTS "${folder}")
        list(REMOVE_ITEM folders "${folder}")
      endif()
    endforeach()
    set_property(TARGET ${target} PROPERTY INTERFACE_INCLUDE_DIRECTORIES ${folders})
  endforeach()
endfunction()
