# Where to stop and in what order.

std_msgs/Header header
string method
Energy energy
Tour[] tours

# How far from a stop its sensors are still heard, in metres.
float64 margin

# Where the frame lies on the globe, if known.
Origin[<=1] origin
