# Every parameter of every node, at its default. Those in comments are unset by default.
# Metres, seconds, radians and joules.

/**/planner_node:
  ros__parameters:
    # method: refined             # unset: the same as `mer plan`
    # time_limit: 2.0
    # iteration_limit: 100000
    seed: 0
    quiet_time: 0.03              # without a change, before planning begins
    # Each of these overrides the robot block that comes with the sensors.
    # robot:
    #   energy_per_meter: 1.0
    #   start: [0.0, 0.0]
    #   end: [0.0, 0.0]
    #   altitude: 0.0             # or [low, high]
    #   margin: 0.25

/**/follower_node:
  ros__parameters:
    autostart: false              # true drives as soon as there is a route
    vehicle: rover                # or drone
    max_speed: 0.5
    max_acceleration: 0.5
    max_turn_rate: 1.0
    enable_stamped_cmd_vel: false
    tolerance: 0.0                # 0 takes the route's margin
    still_speed: 0.05             # collection begins below this speed
    pose_timeout: 0.5
    require_collect_data: false   # true does not move before a radio driver is there
    collect_timeout: 10.0         # on top of the stop's dwell
    collect_attempts: 3
    dwell: 0.0                    # at each pose of a plain path

# /**/scenario_node:
#   ros__parameters:
#     scenario: field.yaml        # required
#     radius: 3.0                 # for sensors that have no set

/**/simulator_node:
  ros__parameters:
    vehicle: rover
    start: [0.0, 0.0]
    frame: map
    time_scale: 1.0
