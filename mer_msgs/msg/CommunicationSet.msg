# The convex region from which a sensor can be heard, relative to that sensor. Lengths are metres.

uint8 BALL=0
uint8 CONE=1
uint8 ELLIPSOID=2
uint8 POLYTOPE=3

string sensor_id
uint8 type

# BALL and CONE. Zero is a point to visit.
float64 radius

# CONE, with its apex at the sensor. The half angle is in radians, at most pi / 2.
geometry_msgs/Vector3 direction
float64 half_angle

# ELLIPSOID, centred on the sensor. With semi_axes.z 0 it is a footprint that holds at any height.
geometry_msgs/Vector3 semi_axes
geometry_msgs/Quaternion orientation

# POLYTOPE, the convex hull of these points. With every z 0 it is a footprint too.
geometry_msgs/Point[] vertices
