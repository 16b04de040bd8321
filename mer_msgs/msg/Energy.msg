# Joules spent by the robot on motion, by the sensors on transmission, and by both.

float64 motion
float64 transmission
float64 total
