# The robot block of a scenario, in metres, seconds and joules.

float64 energy_per_meter 1.0
float64 speed 0.5

# [x, y] or [x, y, z]. Without a start the tour is closed and may begin at any stop.
float64[<=3] start
float64[<=3] end

# The height of the stops: [z], [low, high], or [-inf, inf] for any. Empty is any height too,
# unless every sensor has z 0: then the problem is planar.
float64[<=2] altitude

# How far from a stop the robot may come to rest and still hear the sensors there.
float64 margin

# Joules in a full battery; zero is no limit. The share of it that no trip may use, and the joules
# to set out with, if it is not full.
float64 battery
float64 reserve
float64[<=1] charge

# Watts drawn while it collects, and in the time that it loses at stops.
float64 idle_power

uint32 count 1

# In a fleet, its namespace. Empty gives robot_1, robot_2 and so on.
string name

# Metres per second² with which it speeds up and brakes; zero is at once. The seconds to settle and
# connect at each stop that has sensors.
float64 acceleration
float64 stop_time
