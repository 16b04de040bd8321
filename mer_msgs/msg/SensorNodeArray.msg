# Adds sensors to the network, or updates them by id.

std_msgs/Header header
SensorNode[] nodes

# Sensors to forget.
string[] removed_ids

# Forget every sensor that is not in this message.
bool replace_all
