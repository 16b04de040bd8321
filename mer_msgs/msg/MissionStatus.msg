# What the follower is doing, and what it has achieved.

uint8 IDLE=0        # no route
uint8 READY=1       # a route, but no start
uint8 DRIVING=2
uint8 COLLECTING=3
uint8 PAUSED=4
uint8 SUCCEEDED=5   # finished with every sensor collected
uint8 PARTIAL=6     # finished with sensors missed
uint8 CANCELED=7
uint8 FAILED=8      # ended at a missed sensor with stop_on_failure, or short of the end of a plain path
uint8 RECHARGING=9  # at the base between trips, until resume or a charged battery_state

std_msgs/Header header
uint8 state

# Why a started mission stands still, such as a stale pose. Empty when nothing is wrong.
string hold_reason

# The stop being driven to or served, counted from 0 over all tours. At the end it is stop_count.
uint32 stop_index
uint32 stop_count

# The trip being driven or waited for, counted from 0, and how many there are as things stand.
uint32 trip_index
uint32 trip_count

# Why the robot is returning to its base before the end of its trip. Empty if it is not.
string homing_reason

# The sensors of the current stop that are still to be collected.
string[] next_sensors

# Sensors that have no outcome yet are still to come. Once the mission has ended, each has one.
uint32 sensor_count
SensorOutcome[] outcomes
