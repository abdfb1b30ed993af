# A quarry's haul trucks, of mixed ages: how many to add, when to overhaul, what to stock and how many bays to staff.
name: truck_fleet
note: Illustrative. A quarry's haul trucks; every figure is invented.
currency: USD
unit: t/h
horizon: 8 y
demand: 2400               # what the crusher takes
availability_target: 0.98
discount_rate: 0.07
max_subsystems: 20
max_teams: 4               # a team is a staffed workshop bay
dispatch: {yearly_cost: 90000, access_cost: 400, travel: 2 h}
spares:                    # these must be ordered; a search chooses the stock
  engine: {lead_time: {dist: lognormal, mean: 10 w, sd: 3 w}, holding_cost: 9000, max_stock: 3}
  transmission: {lead_time: {dist: lognormal, mean: 6 w, sd: 2 w}, holding_cost: 4000, max_stock: 3}
services:                  # in running time; a search chooses the interval, or never
  overhaul: {clock: running, renews: [engine, transmission], every: {step: 6 mo, max_steps: 10}, cost: 95000, duration: 8 d}
types:
  old_model:
    price: 950000          # of one more; those that are owned cost nothing
    capacity: 200
    yearly_cost: 30000
    owned: [{count: 4, age: 1 y}, {count: 5, age: 30 mo}, {count: 3, age: 7 y}]
    components:
      engine:
        efficiency: [1, 0]
        sojourn: {dist: weibull, scale: 4 y, shape: 3.5}
        replace: {cost: 190000, duration: {dist: lognormal, mean: 12 d, sd: 4 d}}
      transmission:
        efficiency: [1, 0]
        sojourn: {dist: weibull, scale: 4.5 y, shape: 3}
        replace: {cost: 85000, duration: {dist: lognormal, mean: 6 d, sd: 2 d}}
      hydraulics: {mtbf: 8 mo, mttr: 5 d, cost: 7000}  # known only by its means
  new_model:
    price: 960000
    capacity: 240
    yearly_cost: 34000
    components:
      engine:
        efficiency: [1, 0]
        sojourn: {dist: weibull, scale: 5 y, shape: 3.5}
        replace: {cost: 210000, duration: {dist: lognormal, mean: 12 d, sd: 4 d}}
      transmission:
        efficiency: [1, 0]
        sojourn: {dist: weibull, scale: 5.5 y, shape: 3}
        replace: {cost: 95000, duration: {dist: lognormal, mean: 6 d, sd: 2 d}}
      hydraulics: {mtbf: 1 y, mttr: 4 d, cost: 7000}
