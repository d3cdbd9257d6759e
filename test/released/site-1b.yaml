map: floor.yaml
reach: 2 m
margin: 20 cm
extra_risk: 3%
lethal_cost_threshold: 99
keepout_zones:
  - {name: pit, circle: [15, 9, 1]}
hazards:
  - {name: heat, circle: [9, 5, 2], rate: 1 per 2 h}
robots:
  - {name: ant, group: scout, at: [1, 1], radius: 30 cm, speed: 3.6 km/h, endurance: 1 h, charge_time: 10 min}
  - {name: bee, at: [1, 5], radius: 0.3, speed: 1, can: [valve], exposure: {heat: 25%}}
rules:
  - {effect: never, robots: [scout], hazard: heat}
tasks:
  - {name: round, at: [5, 9], value: 40, not_before: 2 h, every: 1 day, urgent: true}
