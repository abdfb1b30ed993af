# Figures 3 and 4.
command: evaluate
case: wind_farm
replications: 100
sweep:
  strategy: [corrective, preventive, opportunistic]
  case.horizon: [5 y, 10 y, 15 y, 20 y, 25 y, 30 y, 35 y, 40 y, 45 y, 50 y, 55 y, 60 y]
