# ieee_rts: the test system's 32 units, with no limit on teams.
subsystems: {U12: 5, U20: 4, U50: 6, U76: 4, U100: 3, U155: 4, U197: 3, U350: 1, U400: 2}
inspect_every: never
teams: 32
