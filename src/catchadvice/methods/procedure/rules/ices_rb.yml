title: ICES rb rule
source: ICES guidelines on advice rules for stocks in categories 2 and 3
description: >-
  The rule scales the reference catch by the trend in a biomass index, by a safeguard for a low index and by a
  precautionary multiplier.
  The stability clause limits the change from the reference catch, but only while the index is at or above its trigger.
data_lag: 1
holds_for: 2
series:
  index: {label: biomass index, symbol: I, minimum: 0, other_lags: [0]}
  catch: {label: catch, symbol: C, unit: t, minimum: 0}
constants:
  lowest_index_year: {label: year of the lowest index at adoption, symbol: y_loss}
  trigger_ratio: {default: 1.4, label: trigger over the lowest index, symbol: w, minimum: 0}
  index_trigger: {label: index trigger at adoption, symbol: I_set, minimum: 0}
  adoption_year: {label: year in which the rule was first applied, symbol: y_0}
  multiplier: {value: 0.5, label: precautionary multiplier, symbol: m, minimum: 0, maximum: 2}
  largest_fall: {value: 0.3, label: largest fall, symbol: d_down, minimum: 0, maximum: 1}
  largest_rise: {value: 0.2, label: largest rise, symbol: d_up, minimum: 0}
  discard_rate: {label: share of the catch that is discarded, symbol: D, minimum: 0, maximum: 1}
  discard_survival: {label: share of discards that survive, symbol: S, minimum: 0, maximum: 1}
steps:
  reference_catch:
    value: previous_advice if given(previous_advice) else mean(last(catch, 3))
    label: reference catch
    symbol: A
    unit: t
  recent_index: {value: 'mean(last(index, 2))', label: recent index, symbol: I_A}
  earlier_index: {value: 'mean(last(lag(index, 2), 3))', label: earlier index, symbol: I_B}
  r: {value: recent_index / earlier_index, label: index ratio}
  adopted:
    value: adoption_year if given(adoption_year) else year
    label: year of adoption
    symbol: y_a
    freeze: adoption_year
  trigger:
    value: >-
      index_trigger if given(index_trigger)
      else trigger_ratio * at(index, lowest_index_year) if given(lowest_index_year)
      else trigger_ratio * min(until(index, adopted - data_lag(index)))
    label: index trigger
    symbol: I_trigger
  b: {value: 'min(1, latest(index) / trigger)', label: biomass safeguard}
  uncapped: {value: reference_catch * r * b * multiplier, label: advice before the stability clause, symbol: U, unit: t}
  advice:
    value: >-
      clip(uncapped, (1 - largest_fall) * reference_catch, (1 + largest_rise) * reference_catch)
      if b >= 1 else uncapped
    symbol: A_new
  landings: {value: advice * (1 - discard_rate), label: corresponding landings, symbol: A_land, unit: t}
  dead_catch: {value: advice * (1 - discard_rate * discard_survival), label: corresponding dead catch, symbol: A_dead, unit: t}
checks:
  - test: given(previous_advice)
    message: There is no previous advice, so the reference catch is the mean catch of the last three years.
    stops: false
  - test: given(index_trigger) or given(lowest_index_year) or given(adoption_year)
    message: This is taken to be the rule's first application, so the trigger is set from the data to date.
    stops: false
