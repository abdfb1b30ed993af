# wind_farm: also repair lesser wear while a team is on site.
subsystems: {type_1: 3, type_2: 4, type_3: 2, type_4: 4}
thresholds:
  rotor: {preventive: 3, opportunistic: 2, restore_to: 1}
  main_bearing: {preventive: 5, opportunistic: 3, restore_to: 1}
  gearbox: {preventive: 4, opportunistic: 2, restore_to: 1}
  generator: {preventive: 3, opportunistic: 2, restore_to: 1}
inspect_every: 90 d
teams: 1
