# The colcon build. pip uses setup.py instead.
cmake_minimum_required(VERSION 3.20)
project(mer_planner)

# First, so that a missing library is named before anything is built.
include(tools/python_environment.cmake)

# colcon does not look below a package.xml, so mer_msgs is built from here. It comes before any
# find_package and without symlinks: otherwise --symlink-install recurses for ever.
set(AMENT_CMAKE_SYMLINK_INSTALL OFF)
add_subdirectory(mer_msgs)
unset(AMENT_CMAKE_SYMLINK_INSTALL)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)

function(install_script template name destination)
  set(script ${CMAKE_CURRENT_BINARY_DIR}/executables/${name})
  configure_file(tools/${template} ${script} @ONLY FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS ${script} DESTINATION ${destination})
endfunction()

ament_python_install_package(${PROJECT_NAME})
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

set(mer_python ${CMAKE_INSTALL_PREFIX}/bin/mer-python)
install_script(mer-python.in mer-python bin)
foreach(name module IN ZIP_LISTS executable_names executable_modules)
  if(name STREQUAL mer)
    install_script(executable.py.in ${name} bin)
  else()
    install_script(executable.py.in ${name} lib/${PROJECT_NAME})
  endif()
endforeach()

# numba ties compiled code to the path of its source, so this runs on the installed package.
install(CODE "
  message(STATUS \"Compiling the solver\")
  execute_process(
    COMMAND \"${mer_python}\" -m mer_planner.planning.precompile --install
    RESULT_VARIABLE failed OUTPUT_VARIABLE output ERROR_VARIABLE output)
  if(failed)
    message(FATAL_ERROR \"The solver did not compile:\\n\${output}\")
  endif()")

ament_package()
