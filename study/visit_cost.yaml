# Figure 8: dispatch and access costs.
command: evaluate
case: wind_farm
replications: 1000
sweep:
  strategy: [corrective, preventive, opportunistic]
  case.scale.visit_cost: [0.5, 0.75, 1, 1.5, 2]
