# One trip. It lists every point in driving order, so a closed tour ends where it began.

# Its place in the robots of the route.
uint32 robot

# Metres, the joules of the robot, and seconds at full speed.
float64 length
float64 energy
float64 duration

Stop[] stops
