title: Harvest rate with a stabiliser
quantity: TAC
data_lag: 0
advice_lag: 0
fishing_years: true
holds_for: 1
series: {biomass: {unit: t}, ssb: {unit: t, data_lag: -1}}
constants: {rate: 0.2, trigger: {value: 220000, unit: t}}
steps:
  proposed: rate * latest(biomass) * min(1, latest(ssb) / trigger)
  advice: (proposed + previous_advice) / 2 if latest(ssb) >= trigger else proposed
