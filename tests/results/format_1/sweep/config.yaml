# Repeat this run with: kofn run config.yaml
format: 1
command: evaluate
seed: 0
trace: 0
report: false
case: f1.yaml
replications: 10
strategy: plan.yaml
sweep:
  strategy.teams: [1, 2]
inputs:
  case:
    f1.yaml:
      name: format 1
      horizon: 200
      demand: 3
      availability_target: 0.93
      max_subsystems: 4
      max_teams: 2
      types:
        small:
          price: 2500
          capacity: 1
          components:
            rotor:
              efficiency: [1, 0.9, 0.6, 0]
              sojourn: {dist: weibull, scale: 90, shape: 2}
              replace:
                cost: 1000
                duration: {dist: exponential, mean: 8}
              repair:
                cost: {fixed: 100, per_state: 10}
                duration: {dist: exponential, mean: 2}
        large:
          price: 5500
          capacity: 2
          components:
            rotor:
              efficiency: [1, 0.9, 0.6, 0]
              sojourn: {dist: weibull, scale: 70, shape: 2}
              replace:
                cost: 1000
                duration: {dist: exponential, mean: 8}
              repair:
                cost: {fixed: 100, per_state: 10}
                duration: {dist: exponential, mean: 2}
      inspection: {cost: 40, step: 25, max_steps: 3}
      dispatch:
        cost: 200
        access_cost: 30
        travel: {dist: exponential, mean: 3}
  strategy:
    plan.yaml:
      subsystems: {small: 4}
  search: {}
  executor:
    auto: {name: auto, cpus: null, address: null}
  loads: {}
