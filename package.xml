<?xml version="1.0"?>
<package format="3">
  <name>mer_planner</name>
  <version>0.1.0</version>
  <description>Minimum energy routes for a robot that collects data from wireless sensors.</description>
  <maintainer email="maintainers@example.invalid">The mer_planner authors</maintainer>
  <license>MIT</license>

  <buildtool_depend>ament_cmake</buildtool_depend>
  <buildtool_depend>ament_cmake_python</buildtool_depend>

  <!-- This package builds mer_msgs, so it lists what mer_msgs needs and not mer_msgs itself. -->
  <buildtool_depend>rosidl_default_generators</buildtool_depend>
  <depend>action_msgs</depend>
  <depend>builtin_interfaces</depend>
  <depend>geometry_msgs</depend>
  <depend>nav_msgs</depend>
  <depend>std_msgs</depend>
  <exec_depend>rosidl_default_runtime</exec_depend>

  <exec_depend>ament_index_python</exec_depend>
  <exec_depend>diagnostic_msgs</exec_depend>
  <exec_depend>launch</exec_depend>
  <exec_depend>launch_ros</exec_depend>
  <exec_depend>rcl_interfaces</exec_depend>
  <exec_depend>rclpy</exec_depend>
  <exec_depend>rosgraph_msgs</exec_depend>
  <exec_depend>sensor_msgs</exec_depend>
  <exec_depend>std_srvs</exec_depend>
  <exec_depend>visualization_msgs</exec_depend>

  <!-- rviz2, Gazebo and ros_gz_bridge are left out, so that a robot need not carry them.
       A launch file that needs one says so. -->

  <!-- The Python libraries are listed in setup.py. The system's are too old, so
       tools/install_dependencies takes them from pip. -->

  <export>
    <build_type>ament_cmake</build_type>
  </export>
</package>
