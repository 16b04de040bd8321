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

# Joules per trip. Zero is no limit.
float64 battery

uint32 count 1
