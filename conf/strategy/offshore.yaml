# offshore: the published base case. Three transfer vessels, and a charter for each failure that needs one.
subsystems: {v90: 80}
teams: 3
