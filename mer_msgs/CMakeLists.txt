cmake_minimum_required(VERSION 3.20)
project(mer_msgs)

include(${CMAKE_CURRENT_LIST_DIR}/ros_wheels.cmake)

set(dependencies action_msgs builtin_interfaces geometry_msgs nav_msgs std_msgs)
foreach(package ament_cmake rosidl_default_generators ${dependencies})
  find_package(${package} REQUIRED)
endforeach()

file(GLOB interfaces CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}
  msg/*.msg srv/*.srv action/*.action)
rosidl_generate_interfaces(${PROJECT_NAME} ${interfaces} DEPENDENCIES ${dependencies})
drop_missing_include_directories()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
