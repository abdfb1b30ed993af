# generators: one set more than the load needs, tested every four weeks.
subsystems: {set_800: 3}
inspect_every: 4 w
teams: 1
