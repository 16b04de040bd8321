# Overrides of demo.yaml for gazebo.launch.py. Vehicle and speed come from the scenario.

/**/follower_node:
  ros__parameters:
    max_acceleration: 1.0
    max_turn_rate: 1.5

/**/radio_simulator_node:
  ros__parameters:
    use_sim_time: true
