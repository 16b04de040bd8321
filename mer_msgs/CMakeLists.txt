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

# Parsing the same headers for every interface is half of the build, and `make demo` waits for it.
# In these four targets, Jazzy's generated names do not clash when compiled as one file.
if(SKBUILD)
  foreach(support c cpp fastrtps_c fastrtps_cpp)
    set_target_properties(${PROJECT_NAME}__rosidl_typesupport_${support}
      PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
