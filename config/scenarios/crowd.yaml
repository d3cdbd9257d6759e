# A hundred robots against waves of a hundred small targets. Keys left out keep their defaults.
width: 200
height: 120
damage_steepness: 7
robots: {count: 100, radius: [1.0, 1.6], speed: 5}
targets: {per_wave: 100, period: 150, radius: [0.3, 0.8], speed: [1.0, 1.4], value: [200, 500]}
