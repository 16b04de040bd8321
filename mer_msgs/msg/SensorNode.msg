# A wireless sensor. Sending its data over d metres costs, in joules,
#   fixed_energy + distance_coefficient * d ^ path_loss_exponent

string id
geometry_msgs/Point position
float64 fixed_energy 0.0
float64 distance_coefficient 1.0
float64 path_loss_exponent 3.0

# Seconds that the robot stands still to collect the data.
float64 dwell

# The most joules that it may spend. Zero is no limit.
float64 max_energy
