# A rover collects from 20 sensors in a field, with every kind of communication set.
format: 1
robot:
  energy_per_meter: 1.0
  speed: 1.0
  start: [0, 0]
  margin: 0.1
defaults:
  radio: {distance_coefficient: 0.06, path_loss_exponent: 3}
  dwell: 1.0
sensors:
  # Soil probes, heard all round. Neighbours share a stop.
  - {id: soil-1, position: [6, -1.5], communication_set: {type: ball, radius: 2.6}}
  - {id: soil-2, position: [7.5, 1.6], communication_set: {type: ball, radius: 2.4}}
  - {id: soil-3, position: [27, -1], communication_set: {type: ball, radius: 3.2}}
  - {id: soil-4, position: [29.5, 2], communication_set: {type: ball, radius: 3.0}}
  - {id: soil-5, position: [22, 19], communication_set: {type: ball, radius: 3.0}}
  - {id: soil-6, position: [-2, 15.5], communication_set: {type: ball, radius: 3.0}}
  - {id: soil-7, position: [1, 18], communication_set: {type: ball, radius: 2.8}}

  # Cameras have much to send, so it pays to come close although their range is long.
  - id: camera-1
    position: [15.5, 9]
    communication_set: {type: ball, radius: 4.0}
    radio: {distance_coefficient: 1.5}
  - id: camera-2
    position: [33, 17.5]
    communication_set: {type: ball, radius: 3.6}
    radio: {distance_coefficient: 0.6}

  # Gates, with directional antennas.
  - id: gate-1
    position: [13, -3]
    communication_set: {type: cone, radius: 5, direction: [0, 1], half_angle_deg: 28}
  - id: gate-2
    position: [35, 7]
    communication_set: {type: cone, radius: 5.5, direction: [-1, 0.2], half_angle_deg: 25}
  - id: gate-3
    position: [15, 21]
    communication_set: {type: cone, radius: 5, direction: [0.2, -1], half_angle_deg: 30}
  - id: gate-4
    position: [-4, 5]
    communication_set: {type: cone, radius: 5, direction: [1, 0.1], half_angle_deg: 25}

  # Pumps, which carry further along their ditch than across it.
  - id: pump-1
    position: [21, 0]
    communication_set: {type: ellipsoid, semi_axes: [3.6, 1.5], yaw_deg: 65}
  - id: pump-2
    position: [27, 12]
    communication_set: {type: ellipsoid, semi_axes: [3.4, 1.5], yaw_deg: 20}
  - id: pump-3
    position: [8, 19]
    communication_set: {type: ellipsoid, semi_axes: [3.4, 1.4], yaw_deg: -60}

  # Tanks, whose range was surveyed.
  - id: tank-1
    position: [21.5, 7]
    communication_set: {type: polytope, vertices: [[-1.6, -2.6], [1.8, -2.2], [2.2, 1], [-1, 2]]}
  - id: tank-2
    position: [5, 10.5]
    communication_set: {type: polytope, vertices: [[-3.2, -1], [1, -2.4], [2.2, 0.6], [-1.6, 2.4]]}
  - id: tank-3
    position: [27.5, 20]
    communication_set: {type: polytope, vertices: [[-2, -3], [1.6, -3.2], [0.4, 1.6]]}

  # A beacon has next to nothing to send, so the edge of its range is close enough.
  - id: beacon
    position: [-4, 10]
    communication_set: {type: ball, radius: 2.2}
    radio: {distance_coefficient: 0.002}
