project(tf2_msgs)
rosidl_generate_interfaces(${PROJECT_NAME} msg/TFMessage.msg DEPENDENCIES geometry_msgs)
drop_missing_include_directories()
ament_package()
