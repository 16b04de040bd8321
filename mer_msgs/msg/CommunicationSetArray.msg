# Adds communication sets, or updates them by sensor id.

std_msgs/Header header
CommunicationSet[] sets
