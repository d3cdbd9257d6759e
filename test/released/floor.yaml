image: floor.pgm
resolution: 2
origin: [0, 0, 0]
