# A hazard as a layer. In raw mode, a grey value is the percentage of its rate.
image: plant_dose.png
mode: raw
resolution: 0.5
origin: [0, 0, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.25
