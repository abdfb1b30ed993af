format: 1
subsystems: {small: 4}
thresholds:
  rotor: {preventive: 2, opportunistic: 4, restore_to: 2}
inspect_every: 75 d
teams: 1
