# The plan in the paper's Table 5, on this case's inputs.
command: evaluate
case: wind_farm
strategy: published
replications: 10000
