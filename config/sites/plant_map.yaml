# The walls of plant.yaml, in the format of Nav2's map_server.
image: plant_map.png
mode: trinary
resolution: 0.1
origin: [0, 0, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.25
