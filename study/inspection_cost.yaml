# The cost of an inspection, which the paper varies in its text.
command: evaluate
case: wind_farm
replications: 1000
sweep:
  strategy: [corrective, preventive, opportunistic]
  case.inspection.cost: [5000, 7500, 10000, 15000, 20000]
