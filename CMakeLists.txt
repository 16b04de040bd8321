# The colcon build. pip reads pyproject.toml instead.
cmake_minimum_required(VERSION 3.20)
project(mer_planner)

# colcon does not look below a package.xml, so mer_msgs is built from here. It comes before any
# find_package and without symlinks: otherwise --symlink-install recurses for ever.
set(AMENT_CMAKE_SYMLINK_INSTALL OFF)
add_subdirectory(mer_msgs)
unset(AMENT_CMAKE_SYMLINK_INSTALL)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)

function(install_executable name module destination)
  set(script ${CMAKE_CURRENT_BINARY_DIR}/executables/${name})
  configure_file(tools/executable.py.in ${script} @ONLY FILE_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
  install(PROGRAMS ${script} DESTINATION ${destination})
endfunction()

ament_python_install_package(${PROJECT_NAME})
install_executable(mer mer_planner.cli.main bin)
foreach(node example_radio_node follower_node planner_node radio_simulator_node scenario_node
    simulator_node)
  install_executable(${node} mer_planner.ros.${node} lib/${PROJECT_NAME})
endforeach()
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN __pycache__ EXCLUDE)

ament_package()
