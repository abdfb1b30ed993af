# wind_farm: the plan in the paper's Table 5.
subsystems: {type_4: 13}
thresholds:
  rotor: {preventive: 2, opportunistic: 1, restore_to: 1}
  main_bearing: {preventive: 7, opportunistic: 2, restore_to: 2}
  gearbox: {preventive: 2, opportunistic: 1, restore_to: 1}
  generator: {preventive: 2, opportunistic: 1, restore_to: 1}
inspect_every: 180 d
teams: 2
