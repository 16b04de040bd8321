# The demo's overrides of params.yaml. Vehicle, speed, start and battery come from the scenario.

/**/planner_node:
  ros__parameters:
    use_sim_time: true

/**/scenario_node:
  ros__parameters:
    use_sim_time: true

/**/follower_node:
  ros__parameters:
    use_sim_time: true
    autostart: true
    journal: "off"                # a simulation never continues an earlier mission
    require_collect_data: true
    max_turn_rate: 2.0

/**/simulator_node:
  ros__parameters:
    time_scale: 3.0
