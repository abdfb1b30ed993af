name: pump_station
note: Illustrative. Every figure is invented to show the model's features, and describes no real plant.
unit: m3/h
horizon: 20 y
demand: {step: 1 w, values: [600, 900, 1200], probabilities: [0.3, 0.55, 0.15]}
availability_target: 0.99
max_subsystems: 8
max_teams: 2
unserved_cost: 0.4  # for each m3 not pumped
discount_rate: 0.04
inspection: {cost: 900, step: 30 d, max_steps: 12, detection: 0.9}
dispatch:
  cost: 2500
  access_cost: 600
  preparation: {dist: uniform, low: 12 h, high: 4 d}
  travel: 3 h
shocks:  # floods carry grit into the pumps
  - {every: {dist: exponential, mean: 3 y}, component: impeller, probability: 0.4, states: 1}
types:
  overhauled:
    price: 26000
    capacity: 300
    components:
      impeller:
        efficiency: [1, 0.95, 0.8, 0]
        initial_state: 2
        sojourn: {dist: weibull, scale: [500 d, 380 d, 240 d], shape: 2.5}
        replace: {cost: 9000, duration: {dist: lognormal, mean: 9 d, sd: 4 d}}
        repair: {cost: [[1500], [3600, 2000]], duration: {dist: gamma, mean: 2 d, sd: 1 d}}
      bearing: &bearing
        efficiency: [1, 1, 1, 0]
        sojourn: {dist: weibull, scale: [700 d, 300 d, 150 d], shape: 1.8}
        observed:  # vibration readings mislead at times
          - [0.92, 0.07, 0.01]
          - [0.15, 0.75, 0.10]
          - [0.02, 0.13, 0.85]
        replace: {cost: 6500, duration: {dist: lognormal, mean: 6 d, sd: 3 d}}
        repair: {cost: {fixed: 700, per_state: 250}, duration: 1 d}
  medium:
    price: 58000
    capacity: 450
    components:
      impeller:
        efficiency: [1, 0.95, 0.8, 0]
        sojourn: {dist: weibull, scale: [750 d, 560 d, 340 d], shape: 2.5}
        replace: {cost: 13000, duration: {dist: lognormal, mean: 9 d, sd: 4 d}}
        repair: {cost: [[2000], [4800, 2700]], duration: {dist: gamma, mean: 2 d, sd: 1 d}}
      bearing: *bearing
  large:
    price: 92000
    capacity: 750
    components:
      impeller:
        efficiency: [1, 0.95, 0.8, 0]
        sojourn: {dist: weibull, scale: [800 d, 600 d, 360 d], shape: 2.5}
        replace: {cost: 21000, duration: {dist: lognormal, mean: 14 d, sd: 6 d}}
        repair: {cost: [[3000], [7200, 4000]], duration: {dist: gamma, mean: 3 d, sd: 1 d}}
      bearing: *bearing
      drive:
        efficiency: [1, 0]
        sojourn: {dist: exponential, mean: 7 y}
        replace: {cost: 11000, duration: {dist: empirical, values: [2 d, 3 d, 3 d, 5 d, 21 d]}}
