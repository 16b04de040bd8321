"""Conversions between the model and ROS messages."""
