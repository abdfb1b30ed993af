# Figure 9: repair and replacement costs.
command: evaluate
case: wind_farm
replications: 1000
sweep:
  strategy: [corrective, preventive, opportunistic]
  case.scale.work_cost: [0.5, 0.75, 1, 1.5, 2]
