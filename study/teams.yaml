# Figures 5 to 7.
command: evaluate
case: wind_farm
replications: 2000
sweep:
  strategy: [corrective, preventive, opportunistic]
  strategy.teams: range(1, 6)
