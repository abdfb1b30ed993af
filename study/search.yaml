# Figures 11 and 12, and our side of Table 5.
command: optimize
case: wind_farm
search: paper
replications: 10000
