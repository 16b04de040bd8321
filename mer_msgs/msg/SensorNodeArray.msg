# Adds sensors to the network, or updates them by id.

std_msgs/Header header
SensorNode[] nodes

# Sensors to forget.
string[] removed_ids

# Forget every sensor that is not in this message.
bool replace_all

# Optional: who collects from these sensors, and where the frame lies on the globe. They travel
# with the sensors so that no route is planned without them. Empty keeps what was said before.
Robot[<=1] robot
Origin[<=1] origin
