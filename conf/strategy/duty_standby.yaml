# duty_standby: two pumps on duty and one standing by, with a spare of each part.
subsystems: {half: 3}
thresholds:
  impeller: {preventive: 2, opportunistic: 1}
services: {reseal: 300 d}
stock: {impeller: 1, starter: 1}
inspect_every: 60 d
teams: 2
