# Joules spent by robots in motion and idle at stops, and by sensors on transmission.

float64 motion
float64 idle
float64 transmission
float64 total
