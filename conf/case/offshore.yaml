# An offshore wind farm that is already built. With no demand, the plan sought has the least cost plus lost revenue.
#
# The farm is the reference case of Dinwoodie et al., Wind Engineering 39(1), 2015. Its failure rates, vessels and power
# curve are the figures in the `dinwoodie` library of NREL's WOMBAT 0.13.5 (Apache-2.0), and the price is inferred from
# the published losses. The weather is hourly wind and wave height at 40.0 N, 72.5 W from 1990 to 2020, rounded: ERA5
# data of the Copernicus Climate Change Service (CC BY 4.0), as shipped with WOMBAT.
name: offshore
note: The reference farm of Dinwoodie et al. (2015), with weather from another site (ERA5, Copernicus Climate Change Service, by way of NREL's WOMBAT).
currency: GBP
unit: MW
horizon: 10 y
max_teams: 8
weather: {file: offshore_weather.parquet}  # each replication starts in one of its years
production:
  resource: wind_ms  # a column of the weather
  price: 90          # for each MWh
  curve: [[3, 0], [4, 0.025], [5, 0.0623], [6, 0.116], [7, 0.1913], [8, 0.2917], [9, 0.419], [10, 0.5627], [11, 0.706],
          [12, 0.838], [13, 0.939], [14, 0.986], [15, 0.998], [17, 1], [25, 1], [26, 0]]  # [wind, share of capacity]
dispatch:  # the standard kind of crew: a transfer vessel
  yearly_cost: 1172083    # 1,750 a day, and a third of 20 technicians at 80,000 a year
  shift: [8.5, 17.5]      # hours of the day, less the journey
  limits: {wave_m: 1.5}   # it works only in these seas
crews:     # chartered vessels, which stay 28 days; a plan may let calls gather before it sends for one
  field_support: {preparation: 21 d, stay: 28 d, hourly_cost: 395.83, shift: [9.5, 16.5], limits: {wave_m: 1.5}, max_wait_for: 6}
  heavy_lift: {cost: 500000, preparation: 60 d, stay: 28 d, hourly_cost: 6250, limits: {wave_m: 2, wind_ms: 10}, max_wait_for: 8}
services:
  yearly: {every: 1 y, duration: 60 h, cost: 18500}
types:
  v90:
    price: 0
    capacity: 3
    owned: 80
    components:  # one for each class of failure
      reset: {failures_per_year: 7.5, replace: {cost: 0, duration: 3 h}}
      minor: {failures_per_year: 3, replace: {cost: 1000, duration: 7.5 h}}
      medium: {failures_per_year: 0.275, replace: {cost: 18500, duration: 22 h}}
      major: {failures_per_year: 0.04, replace: {cost: 73500, duration: 26 h, crew: field_support}}
      replacement: {failures_per_year: 0.08, replace: {cost: 334500, duration: 52 h, crew: heavy_lift}}
