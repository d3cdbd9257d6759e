# The plant after an upset: more work is due within seven minutes than its robots can do.
# Compare `irmrta simulate --for 420` on it with and without --look-ahead.
map: plant_map.yaml
hazards:
  - {name: heat, circle: [7, 25, 6.5], rate: 0.004}
  - {name: acid, polygon: [[36, 1], [46.5, 1], [47, 7], [42, 11], [37, 10], [35.5, 6]], rate: 0.004}
  - {name: radiation, image: plant_dose.yaml, rate: 0.006}
  - {name: forklifts, polygon: [[13, 10.5], [29, 10.5], [29, 14], [13, 14]], rate: 0.001}
  - {name: wear, polygon: [[0, 0], [48, 0], [48, 30], [0, 30]], rate: 0.00005}
robots:
  # Quick, small and fragile.
  - &scout {name: scout1, at: [2, 2], radius: 0.25, speed: 1.4, can: [camera], endurance: 600, repair_cost: 40}
  - {<<: *scout, name: scout2, at: [5.5, 2]}
  - {<<: *scout, name: scout3, at: [9, 2], battery: 0.4}
  # Sealed against acid.
  - &rover {name: rover1, at: [2, 4.8], radius: 0.4, speed: 1.0, can: [camera, sampler],
            exposure: {acid: 0.25}, endurance: 1200, repair_cost: 80}
  - {<<: *rover, name: rover2, at: [5.5, 4.8]}
  # Slow, shielded, and too wide for the boiler house's back door.
  - {name: tracked, at: [2, 7.4], radius: 0.6, speed: 0.7, can: [camera, valve],
     exposure: {heat: 0.25, radiation: 0.2, forklifts: 0.2}, endurance: 2400, repair_cost: 150}
tasks:
  - {name: gauge-1, at: [6.2, 29.0], value: 110, kind: inspect, needs: [camera], duration: 20, deadline: 180}
  - {name: gauge-2, at: [39.2, 20.0], value: 170, kind: inspect, needs: [camera], duration: 25, deadline: 420}
  - {name: gauge-3, at: [16.4, 4.4], value: 40, kind: inspect, needs: [camera], duration: 10, deadline: 140}
  - {name: gauge-4, at: [32.2, 22.8], value: 110, kind: inspect, needs: [camera], duration: 25, deadline: 240}
  - {name: gauge-5, at: [2.9, 4.0], value: 130, kind: inspect, needs: [camera], duration: 15, deadline: 170}
  - {name: gauge-6, at: [31.7, 17.4], value: 60, kind: inspect, needs: [camera], duration: 25, deadline: 210}
  - {name: gauge-7, at: [35.8, 27.6], value: 120, kind: inspect, needs: [camera], duration: 25, deadline: 380}
  - {name: gauge-8, at: [34.2, 18.9], value: 80, kind: inspect, needs: [camera], duration: 20, deadline: 290}
  - {name: gauge-9, at: [4.8, 16.1], value: 120, kind: inspect, needs: [camera], duration: 30, deadline: 360}
  - {name: gauge-10, at: [14.8, 12.8], value: 70, kind: inspect, needs: [camera], duration: 30, deadline: 220}
  - {name: gauge-11, at: [4.8, 2.0], value: 160, kind: inspect, needs: [camera], duration: 15, deadline: 400}
  - {name: gauge-12, at: [25.2, 21.2], value: 80, kind: inspect, needs: [camera], duration: 20, deadline: 380}
  - {name: gauge-13, at: [38.0, 24.8], value: 110, kind: inspect, needs: [camera], duration: 15, deadline: 280}
  - {name: gauge-14, at: [35.2, 28.0], value: 130, kind: inspect, needs: [camera], duration: 20, deadline: 300}
  - {name: gauge-15, at: [11.7, 4.2], value: 80, kind: inspect, needs: [camera], duration: 15, deadline: 160}
  - {name: gauge-16, at: [46.8, 27.9], value: 160, kind: inspect, needs: [camera], duration: 20, deadline: 410}
  - {name: gauge-17, at: [36.0, 10.6], value: 120, kind: inspect, needs: [camera], duration: 25, deadline: 360}
  - {name: gauge-18, at: [16.2, 16.4], value: 120, kind: inspect, needs: [camera], duration: 10, deadline: 390}
  - {name: gauge-19, at: [9.7, 12.0], value: 160, kind: inspect, needs: [camera], duration: 15, deadline: 290}
  - {name: gauge-20, at: [7.1, 3.7], value: 50, kind: inspect, needs: [camera], duration: 15, deadline: 300}
  - {name: gauge-21, at: [26.6, 26.1], value: 60, kind: inspect, needs: [camera], duration: 25, deadline: 340}
  - {name: gauge-22, at: [27.2, 8.2], value: 70, kind: inspect, needs: [camera], duration: 15, deadline: 100}
  - {name: gauge-23, at: [40.9, 10.5], value: 60, kind: inspect, needs: [camera], duration: 20, deadline: 280}
  - {name: gauge-24, at: [17.4, 26.2], value: 50, kind: inspect, needs: [camera], duration: 25, deadline: 360}
  - {name: gauge-25, at: [31.8, 10.4], value: 140, kind: inspect, needs: [camera], duration: 25, deadline: 200}
  - {name: gauge-26, at: [25.6, 10.5], value: 140, kind: inspect, needs: [camera], duration: 10, deadline: 380}
  - {name: gauge-27, at: [17.4, 26.7], value: 140, kind: inspect, needs: [camera], duration: 25, deadline: 310}
  - {name: gauge-28, at: [19.2, 14.0], value: 60, kind: inspect, needs: [camera], duration: 30, deadline: 330}
  - {name: gauge-29, at: [3.7, 5.9], value: 160, kind: inspect, needs: [camera], duration: 20, deadline: 300}
  - {name: gauge-30, at: [28.5, 29.0], value: 50, kind: inspect, needs: [camera], duration: 25, deadline: 170}
  - {name: gauge-31, at: [29.2, 19.6], value: 90, kind: inspect, needs: [camera], duration: 25, deadline: 130}
  - {name: gauge-32, at: [6.9, 20.2], value: 80, kind: inspect, needs: [camera], duration: 15, deadline: 270}
  - {name: gauge-33, at: [38.7, 21.5], value: 80, kind: inspect, needs: [camera], duration: 20, deadline: 120}
  - {name: gauge-34, at: [36.1, 14.6], value: 60, kind: inspect, needs: [camera], duration: 10, deadline: 340}
  - {name: gauge-35, at: [36.5, 23.6], value: 150, kind: inspect, needs: [camera], duration: 15, deadline: 390}
  - {name: gauge-36, at: [24.0, 7.0], value: 160, kind: inspect, needs: [camera], duration: 25, deadline: 180}
  - {name: gauge-37, at: [35.5, 13.7], value: 130, kind: inspect, needs: [camera], duration: 25, deadline: 150}
  - {name: gauge-38, at: [10.8, 14.2], value: 150, kind: inspect, needs: [camera], duration: 10, deadline: 220}
  - {name: gauge-39, at: [36.2, 1.2], value: 90, kind: inspect, needs: [camera], duration: 25, deadline: 220}
  - {name: gauge-40, at: [20.2, 4.2], value: 60, kind: inspect, needs: [camera], duration: 10, deadline: 120}
  - {name: gauge-41, at: [38.2, 24.2], value: 160, kind: inspect, needs: [camera], duration: 15, deadline: 240}
  - {name: gauge-42, at: [13.8, 8.2], value: 40, kind: inspect, needs: [camera], duration: 20, deadline: 340}
  - {name: gauge-43, at: [1.9, 7.9], value: 50, kind: inspect, needs: [camera], duration: 20, deadline: 190}
  - {name: gauge-44, at: [16.9, 28.9], value: 60, kind: inspect, needs: [camera], duration: 20, deadline: 130}
  - {name: gauge-45, at: [18.4, 27.7], value: 130, kind: inspect, needs: [camera], duration: 15, deadline: 370}
  - {name: leak-1, at: [37.9, 23.2], value: 140, kind: leak, needs: [sampler], duration: 15, deadline: 390}
  - {name: leak-2, at: [20.7, 4.8], value: 170, kind: leak, needs: [sampler], duration: 25, deadline: 90}
  - {name: leak-3, at: [22.6, 20.6], value: 220, kind: leak, needs: [sampler], duration: 20, deadline: 120}
  - {name: leak-4, at: [46.7, 28.1], value: 160, kind: leak, needs: [sampler], duration: 15, deadline: 300}
  - {name: leak-5, at: [8.0, 3.8], value: 120, kind: leak, needs: [sampler], duration: 25, deadline: 190}
  - {name: leak-6, at: [12.2, 28.2], value: 120, kind: leak, needs: [sampler], duration: 20, deadline: 400}
  - {name: leak-7, at: [32.2, 28.8], value: 130, kind: leak, needs: [sampler], duration: 20, deadline: 280}
  - {name: leak-8, at: [21.7, 22.2], value: 120, kind: leak, needs: [sampler], duration: 10, deadline: 100}
  - {name: leak-9, at: [7.0, 13.0], value: 100, kind: leak, needs: [sampler], duration: 30, deadline: 390}
  - {name: leak-10, at: [34.1, 23.9], value: 210, kind: leak, needs: [sampler], duration: 20, deadline: 360}
  - {name: leak-11, at: [33.2, 27.8], value: 160, kind: leak, needs: [sampler], duration: 30, deadline: 280}
  - {name: leak-12, at: [3.7, 16.0], value: 180, kind: leak, needs: [sampler], duration: 30, deadline: 100}
  - {name: leak-13, at: [14.7, 7.6], value: 180, kind: leak, needs: [sampler], duration: 15, deadline: 310}
  - {name: leak-14, at: [12.0, 6.2], value: 150, kind: leak, needs: [sampler], duration: 30, deadline: 150}
  - {name: leak-15, at: [9.2, 2.8], value: 220, kind: leak, needs: [sampler], duration: 25, deadline: 120}
  - {name: leak-16, at: [42.2, 7.4], value: 210, kind: leak, needs: [sampler], duration: 20, deadline: 210}
  - {name: leak-17, at: [44.4, 16.2], value: 200, kind: leak, needs: [sampler], duration: 25, deadline: 150}
  - {name: leak-18, at: [6.5, 22.0], value: 210, kind: leak, needs: [sampler], duration: 10, deadline: 390}
  - {name: valve-1, at: [7.7, 3.2], value: 260, kind: valve, needs: [valve], duration: 20, deadline: 310}
  - {name: valve-2, at: [13.2, 5.0], value: 270, kind: valve, needs: [valve], duration: 15, deadline: 280}
  - {name: valve-3, at: [35.5, 5.8], value: 270, kind: valve, needs: [valve], duration: 20, deadline: 110}
  - {name: valve-4, at: [18.8, 20.7], value: 160, kind: valve, needs: [valve], duration: 15, deadline: 200}
  - {name: valve-5, at: [22.2, 25.9], value: 270, kind: valve, needs: [valve], duration: 20, deadline: 360}
  - {name: valve-6, at: [2.8, 12.2], value: 230, kind: valve, needs: [valve], duration: 25, deadline: 160}
  - {name: valve-7, at: [7.5, 3.6], value: 200, kind: valve, needs: [valve], duration: 25, deadline: 400}
  - {name: valve-8, at: [7.2, 26.7], value: 270, kind: valve, needs: [valve], duration: 25, deadline: 140}
  - {name: valve-9, at: [34.1, 18.9], value: 200, kind: valve, needs: [valve], duration: 15, deadline: 380}
