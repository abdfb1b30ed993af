# Generation in the IEEE Reliability Test System (IEEE RTS Task Force, 1979), with its hourly load.
name: ieee_rts
note: The test system has no costs and no target. Prices here are 1 for each MW, and the target is its own availability.
unit: MW
horizon: 87360 h  # ten cycles of the load, so that the all-new start weighs little
demand: {step: 1 h, file: rts_load.csv, column: load_mw}
availability_target: 0.9989
max_subsystems: 40
max_teams: 40
inspection: {step: 87360 h, max_steps: 1}  # two-state units show no wear to inspect
types:
  U12:
    price: 12
    capacity: 12
    components:
      unit:
        efficiency: [1, 0]
        sojourn: {dist: exponential, mean: 2940 h}
        replace: {cost: 0, duration: {dist: exponential, mean: 60 h}}
  U20:
    price: 20
    capacity: 20
    components:
      unit:
        efficiency: [1, 0]
        sojourn: {dist: exponential, mean: 450 h}
        replace: {cost: 0, duration: {dist: exponential, mean: 50 h}}
  U50:
    price: 50
    capacity: 50
    components:
      unit:
        efficiency: [1, 0]
        sojourn: {dist: exponential, mean: 1980 h}
        replace: {cost: 0, duration: {dist: exponential, mean: 20 h}}
  U76:
    price: 76
    capacity: 76
    components:
      unit:
        efficiency: [1, 0]
        sojourn: {dist: exponential, mean: 1960 h}
        replace: {cost: 0, duration: {dist: exponential, mean: 40 h}}
  U100:
    price: 100
    capacity: 100
    components:
      unit:
        efficiency: [1, 0]
        sojourn: {dist: exponential, mean: 1200 h}
        replace: {cost: 0, duration: {dist: exponential, mean: 50 h}}
  U155:
    price: 155
    capacity: 155
    components:
      unit:
        efficiency: [1, 0]
        sojourn: {dist: exponential, mean: 960 h}
        replace: {cost: 0, duration: {dist: exponential, mean: 40 h}}
  U197:
    price: 197
    capacity: 197
    components:
      unit:
        efficiency: [1, 0]
        sojourn: {dist: exponential, mean: 950 h}
        replace: {cost: 0, duration: {dist: exponential, mean: 50 h}}
  U350:
    price: 350
    capacity: 350
    components:
      unit:
        efficiency: [1, 0]
        sojourn: {dist: exponential, mean: 1150 h}
        replace: {cost: 0, duration: {dist: exponential, mean: 100 h}}
  U400:
    price: 400
    capacity: 400
    components:
      unit:
        efficiency: [1, 0]
        sojourn: {dist: exponential, mean: 1100 h}
        replace: {cost: 0, duration: {dist: exponential, mean: 150 h}}
