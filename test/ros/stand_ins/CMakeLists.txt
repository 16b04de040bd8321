# Test-only stand-ins for the two interfaces that ROS 2 from PyPI lacks. With the same package,
# type and field names, they are the real types on the wire. Never install them.
cmake_minimum_required(VERSION 3.20)
project(stand_ins)

include(${CMAKE_CURRENT_LIST_DIR}/../../../mer_msgs/ros_wheels.cmake)
foreach(package ament_cmake rosidl_default_generators action_msgs geometry_msgs)
  find_package(${package} REQUIRED)
endforeach()

# Only Python talks here, and the C++ half is most of the build.
list(FILTER AMENT_EXTENSIONS_rosidl_generate_idl_interfaces EXCLUDE REGEX "^[a-z_]+_cpp:")
set(CMAKE_UNITY_BUILD ON)

add_subdirectory(nav2_msgs)
add_subdirectory(tf2_msgs)
drop_missing_include_directories()
