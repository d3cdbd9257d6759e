# The defaults, for a start. docs/interfaces.md lists every parameter.
# The /** key makes the file apply in any namespace.
/**:
  ros__parameters:
    alpha: 1.0
    beta: 1.0
    delta: 0.8
    weights: {alpha: 1.0, beta: 1.0, delta: 20.0}
    bounds:
      alpha_min: 0.1
      alpha_max: 3.0
      beta_min: 0.01
      beta_max: 3.0
      delta_min: 0.05
      delta_max: 0.99
    pin_cost: 0.25
    memory: 0
    centre: false
    strategy: greedy
    review: 5.0
    min_intact: 0.0
    motion_cost: 1.0
    repair_weight: 1.0
