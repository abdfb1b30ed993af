# Emergency generators. They are idle nearly always, so availability is readiness, and most faults wait for a test.
name: generators
note: Illustrative. A hospital's emergency generators; every figure is invented.
currency: EUR
unit: kW
horizon: 20 y
demand: 1600                  # the load that the sets must be ready to carry
availability_target: 0.99999  # five minutes a year
discount_rate: 0.04
max_subsystems: 7
max_teams: 3
inspection: {cost: 600, step: 1 w, max_steps: 13}  # the proof test; a search tries every 1, 2, ... 13 weeks
dispatch: {cost: 700, travel: {dist: lognormal, mean: 12 h, sd: 6 h}, yearly_cost: 3000}
spares:                       # a controller must be ordered, unless one is in stock
  controller: {lead_time: {dist: lognormal, mean: 6 w, sd: 2 w}, holding_cost: 300, max_stock: 2}
services:                     # batteries can be changed before they die; a search chooses how often
  new_battery: {clock: running, renews: [battery], every: {step: 6 mo, max_steps: 10}, cost: 900, duration: 1 h}
types:
  set_800:
    price: 190000
    capacity: 800
    yearly_cost: 2500         # insurance, fuel polishing and floor space
    components:               # hidden: its failure shows only at a test
      battery: &battery
        hidden: true
        efficiency: [1, 0]
        sojourn: {dist: weibull, scale: 4.5 y, shape: 3.5}
        replace: {cost: 1100, duration: 2 h}
      fuel: &fuel {mtbf: 7 y, mttr: 1 d, cost: 3500, hidden: true}
      controller: &controller {mtbf: 12 y, mttr: 6 h, cost: 7000}  # raises an alarm
      engine: {mtbf: 40 y, mttr: 3 w, cost: 45000, hidden: true}
  set_1600:
    price: 340000
    capacity: 1600
    yearly_cost: 4000
    components:
      battery: *battery
      fuel: *fuel
      controller: *controller
      engine: {mtbf: 35 y, mttr: 4 w, cost: 80000, hidden: true}
