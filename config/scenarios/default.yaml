# Ten robots against waves of four targets. The risk budget seldom covers a whole wave at once.
width: 40               # m
height: 24              # m
damage_steepness: 4.5   # k in survival = 1 / (1 + exp(k * (target radius - robot radius)))
robots:
  count: 10
  radius: [0.6, 1.25]   # m, spread evenly from r1 to r10
  speed: 1.5            # m/s
  repair_cost: [40, 80] # from the smallest robot to the largest
  repair_time: 20       # s, once the robot is home
targets:
  per_wave: 4
  period: 40            # s between waves
  radius: [0.3, 0.8]    # m, drawn evenly
  speed: [0.4, 0.6]     # m/s, drawn evenly
  value: [60, 200]      # from the smallest target to the largest
