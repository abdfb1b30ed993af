# pump_station: a mixed fleet, inspected each quarter.
subsystems: {overhauled: 1, medium: 2, large: 1}
thresholds:
  impeller: {preventive: 2, opportunistic: 1, restore_to: 1}
  bearing: {preventive: 2, opportunistic: 1, restore_to: 1}
inspect_every: 90 d
teams: 1
