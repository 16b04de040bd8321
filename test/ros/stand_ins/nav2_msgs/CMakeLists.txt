project(nav2_msgs)
rosidl_generate_interfaces(${PROJECT_NAME} action/NavigateToPose.action DEPENDENCIES geometry_msgs)
drop_missing_include_directories()
ament_package()
