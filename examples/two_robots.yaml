# The worked example of docs/tutorial.md. Rows are robots, and columns are targets.
robots: [ant, bee]
targets: [door, roof]
rewards: [[90, 40], [80, 70]]           # what each pair would earn
survival: [[95%, 90%], [90%, 80%]]      # the chance that the robot stays intact
