# Rounds that a simulated supervisor, who likes nearer robots, has corrected or approved.
rounds:
  - robots: &fleet [ant, bee, wasp]
    rewards: [[95], [88], [78]]
    survival: [[0.942], [0.941], [0.946]]
    features: {distance: [[17], [21], [8]]}
    chosen: [wasp:t1]
  - robots: *fleet
    rewards: [[91], [77], [82]]
    survival: [[0.944], [0.943], [0.942]]
    features: {distance: [[20], [5], [16]]}
    chosen: [bee:t1]
  - robots: *fleet
    rewards: [[95], [66], [79]]
    survival: [[0.942], [0.944], [0.953]]
    features: {distance: [[15], [3], [18]]}
    chosen: [bee:t1]
  - robots: *fleet
    rewards: [[99], [74], [94]]
    survival: [[0.944], [0.944], [0.944]]
    features: {distance: [[25], [7], [23]]}
    chosen: [bee:t1]
  - robots: *fleet
    rewards: [[94], [79], [84]]
    survival: [[0.953], [0.948], [0.946]]
    features: {distance: [[21], [2], [20]]}
    chosen: [bee:t1]
  - robots: *fleet
    rewards: [[80], [91], [94]]
    survival: [[0.944], [0.952], [0.941]]
    features: {distance: [[20], [29], [30]]}
    chosen: [ant:t1]
  - robots: *fleet
    rewards: [[99], [94], [99]]
    survival: [[0.951], [0.942], [0.95]]
    features: {distance: [[31], [19], [35]]}
    chosen: [bee:t1]
  - robots: *fleet
    rewards: [[81], [99], [83]]
    survival: [[0.944], [0.945], [0.951]]
    features: {distance: [[6], [28], [14]]}
    chosen: [ant:t1]
  - robots: *fleet
    rewards: [[80], [70], [99]]
    survival: [[0.943], [0.951], [0.949]]
    features: {distance: [[22], [14], [22]]}
    chosen: [bee:t1]
  - robots: *fleet
    rewards: [[77], [73], [92]]
    survival: [[0.94], [0.945], [0.941]]
    features: {distance: [[17], [9], [23]]}
    chosen: [bee:t1]
  - robots: *fleet
    rewards: [[85], [86], [68]]
    survival: [[0.954], [0.952], [0.946]]
    features: {distance: [[20], [22], [3]]}
    chosen: [wasp:t1]
  - robots: *fleet
    rewards: [[75], [84], [73]]
    survival: [[0.944], [0.949], [0.942]]
    features: {distance: [[6], [20], [14]]}
    chosen: [ant:t1]
