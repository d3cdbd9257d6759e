# Two Nav2 robots, in the namespaces robot1 and robot2. docs/fleet.md lists every key.
# fleet_parameters.yaml goes with it, and sets the floor min_intact.
frame: map
arena: [-10, -10, 10, 10]  # x min, y min, x max, y max (m)
robots:
  - {name: robot1, radius: 0.35, speed: 0.5, repair_cost: 40}
  - {name: robot2, radius: 0.60, speed: 0.4, repair_cost: 80}
targets:                   # the longest prefix of a target's name gives its kind
  - {radius: 0.05, value: 50}
  - {prefix: crate, radius: 0.15, value: 120}
