# A point on a tour, the ids of the sensors collected there, and the seconds that takes in all.

geometry_msgs/Point position
string[] sensors
float64 dwell
