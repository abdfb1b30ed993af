# wind_farm: replace what has failed, and nothing else.
subsystems: {type_1: 3, type_2: 4, type_3: 2, type_4: 4}
thresholds:
  rotor: {preventive: 6, opportunistic: 6, restore_to: 1}
  main_bearing: {preventive: 8, opportunistic: 8, restore_to: 1}
  gearbox: {preventive: 6, opportunistic: 6, restore_to: 1}
  generator: {preventive: 5, opportunistic: 5, restore_to: 1}
inspect_every: 90 d
teams: 1
