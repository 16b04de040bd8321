# How the visit to one sensor ended.

string sensor_id
bool collected

# Why it was missed, or why it counts as collected without a radio's word.
string reason

# Where the robot stood.
geometry_msgs/Point position
