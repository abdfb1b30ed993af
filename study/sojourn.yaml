# Figure 10: the Weibull scales.
command: evaluate
case: wind_farm
replications: 1000
sweep:
  strategy: [corrective, preventive, opportunistic]
  case.scale.sojourn: [0.5, 0.75, 1, 1.5, 2]
