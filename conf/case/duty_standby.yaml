# Duty and standby pumps. Durations take a unit: h, d, w, mo or y.
name: duty_standby
note: Illustrative. A lift station with standby pumps, a hidden fault, spare parts and two services.
horizon: 20 y
demand: 400                 # the station is up while the pumps that could run deliver this
availability_target: 0.999
discount_rate: 0.04
max_subsystems: 7
max_teams: 3
metered: true               # output is watched, so a plan may send a team when it falls
standby:                    # a pump that is not needed stands by
  wear: 0.1                 # and ages at a tenth of the running rate
  start_failure: {component: starter, probability: 0.03}
inspection: {cost: 400, step: 30 d, max_steps: 12, detection: 0.9}  # a search tries 30, 60, ... 360 days
dispatch:
  cost: 900                 # for sending a team
  access_cost: 200          # for each pump that it opens
  travel: {dist: lognormal, mean: 3 d, sd: 2 d}
  yearly_cost: 6000         # for each team that is kept
  hourly_cost: 20           # while it is on site
  max_wait_for: 3           # a plan may let up to three calls gather
spares:                     # these must be ordered; a search chooses the stock
  impeller: {lead_time: {dist: lognormal, mean: 90 d, sd: 30 d}, holding_cost: 700, max_stock: 3}
  starter: {lead_time: 21 d, holding_cost: 100, max_stock: 3}
services:                   # a search chooses the first interval, in running time; the second is fixed
  reseal: {clock: running, renews: [seal], every: {step: 60 d, max_steps: 12}, cost: 700, duration: 8 h}
  statutory: {every: 1 y, cost: 300, duration: 4 h}
types:
  half:
    price: 60000
    capacity: 220
    yearly_cost: 500
    components:
      impeller:
        efficiency: [1, 0.95, 0.8, 0]  # in each state, from new to failed
        sojourn: {dist: weibull, scale: [600 d, 400 d, 150 d], shape: 2}  # the time in each working state
        repair: {cost: {fixed: 2000, per_state: 1500}, duration: 2 d}
        replace: {cost: 14000, duration: {dist: lognormal, mean: 4 d, sd: 2 d}}
      seal:
        efficiency: [1, 0]
        sojourn: {dist: weibull, scale: 500 d, shape: 3}
        replace: {cost: 5000, duration: 3 d}
      starter: {mtbf: 6 y, mttr: 12 h, cost: 1500}  # known only by its means
      valve: {mtbf: 4 y, mttr: 1 d, cost: 2500, hidden: true}  # fails unseen, until a test or a start
  full:
    price: 105000
    capacity: 430
    yearly_cost: 900
    components:
      impeller:
        efficiency: [1, 0.95, 0.8, 0]
        sojourn: {dist: weibull, scale: [650 d, 420 d, 160 d], shape: 2}
        repair: {cost: {fixed: 3200, per_state: 2400}, duration: 3 d}
        replace: {cost: 24000, duration: {dist: lognormal, mean: 6 d, sd: 3 d}}
      seal:
        efficiency: [1, 0]
        sojourn: {dist: weibull, scale: 520 d, shape: 3}
        replace: {cost: 7500, duration: 3 d}
      starter: {mtbf: 6 y, mttr: 12 h, cost: 2200}
      valve: {mtbf: 4 y, mttr: 1 d, cost: 3800, hidden: true}
