# An imaginary process plant, with three kinds of robot. docs/sites.md lists every key.
map: plant_map.yaml
hazards:
  - {name: heat, circle: [7, 25, 6.5], rate: 0.004}
  - {name: acid, polygon: [[36, 1], [46.5, 1], [47, 7], [42, 11], [37, 10], [35.5, 6]], rate: 0.004}
  - {name: radiation, image: plant_dose.yaml, rate: 0.006}
  - {name: forklifts, polygon: [[13, 10.5], [29, 10.5], [29, 14], [13, 14]], rate: 0.001}
  - {name: wear, polygon: [[0, 0], [48, 0], [48, 30], [0, 30]], rate: 0.00005}
robots:
  # Quick, small and fragile.
  - &scout {name: scout1, group: scout, at: [2, 2], radius: 0.25, speed: 1.4, can: [camera], endurance: 600, repair_cost: 40}
  - {<<: *scout, name: scout2, at: [5.5, 2]}
  - {<<: *scout, name: scout3, at: [9, 2]}
  # Sealed against acid.
  - &rover {name: rover1, group: rover, at: [2, 4.8], radius: 0.4, speed: 1.0, can: [camera, sampler],
            exposure: {acid: 0.25}, endurance: 1200, repair_cost: 80}
  - {<<: *rover, name: rover2, at: [5.5, 4.8]}
  # Slow, shielded, and too wide for the boiler house's back door.
  - {name: tracked, at: [2, 7.4], radius: 0.6, speed: 0.7, can: [camera, valve],
     exposure: {heat: 0.25, radiation: 0.2, forklifts: 0.2}, endurance: 2400, repair_cost: 150}
tasks:
  - &gauge {name: boiler-gauge, at: [7, 22.4], value: 120, kind: inspect, needs: [camera], duration: 15, deadline: 600}
  - &pump {name: pump-2, at: [24.4, 21.4], value: 80, kind: inspect, needs: [camera], duration: 10}
  - &leak {name: tank-leak, at: [41.5, 6.3], value: 220, kind: leak, needs: [sampler], duration: 25, deadline: 420}
  - &valve {name: coolant-valve, at: [37.6, 23], value: 260, kind: valve, needs: [valve], duration: 30, deadline: 700}
  - &stock {name: stock-count, at: [23, 4.4], value: 50, kind: inspect, needs: [camera], duration: 20}
simulation:
  arrivals:  # each comes again about this often, unless it is still open
    - {<<: *gauge, every: 200}
    - {<<: *pump, every: 180}
    - {<<: *leak, every: 300}
    - {<<: *valve, every: 480}
    - {<<: *stock, every: 240}
    - {name: steam-valve, at: [13.4, 24], value: 160, kind: valve, needs: [valve], duration: 25, deadline: 600, every: 420}
    - {name: flue, at: [7, 28.8], value: 140, kind: inspect, needs: [camera], duration: 20, deadline: 500, every: 300}
    - {name: dosimeter, at: [45.5, 27.5], value: 170, kind: inspect, needs: [camera], duration: 10, deadline: 500, every: 280}
    - {name: sump, at: [36.5, 1.6], value: 130, kind: leak, needs: [sampler], duration: 20, deadline: 480, every: 300}
    - {name: pump-3, at: [31.4, 24], value: 90, kind: inspect, needs: [camera], duration: 10, every: 200}
    - {name: drain, at: [45, 14.8], value: 110, kind: leak, needs: [sampler], duration: 15, deadline: 400, every: 260}
    - {name: panel, at: [2, 13], value: 40, kind: inspect, needs: [camera], duration: 10, every: 220}
