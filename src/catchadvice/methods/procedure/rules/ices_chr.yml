title: ICES chr rule
source: ICES guidelines on advice rules for stocks in categories 2 and 3
description: >-
  The rule applies a constant harvest rate to the newest biomass index, with a safeguard for a low index and a
  precautionary multiplier.
  The stability clause limits the change from the reference catch, but only while the index is at or above its trigger.
data_lag: 1
holds_for: 1
series:
  index: {label: biomass index, symbol: I, minimum: 0, other_lags: [0]}
  catch: {label: catch, symbol: C, unit: t, minimum: 0}
  discards: {label: discards, symbol: X, unit: t, minimum: 0}
  mean_catch_length:
    label: mean length
    symbol: L
    minimum: 0
    within: [first_capture, asymptotic_length]
constants:
  lowest_index_year: {label: year of the lowest index at adoption, symbol: y_loss}
  trigger_ratio: {default: 1.4, label: trigger over the lowest index, symbol: w, minimum: 0}
  index_trigger: {label: index trigger at adoption, symbol: I_set, minimum: 0}
  adoption_year: {label: year in which the rule was first applied, symbol: y_0}
  first_capture: {label: length at first capture, symbol: L_c, minimum: 0}
  above_first_capture: {default: false, label: mean length leaves out the class of first capture, symbol: e}
  reference_length: {label: reference length at adoption, symbol: L_set, minimum: 0}
  asymptotic_length: {label: asymptotic length, symbol: L_infty, minimum: 0}
  m_over_k: {label: natural mortality over growth rate (M/k), symbol: theta, minimum: 0}
  harvest_rate: {label: target harvest rate at adoption, symbol: H_set, minimum: 0}
  index_years: {value: 1, label: years in the newest index, symbol: n, minimum: 1}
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
  recent_index: {value: 'mean(last(index, index_years))', label: newest index, symbol: I_A}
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
  b: {value: 'min(1, recent_index / trigger)', label: biomass safeguard}
  mean_lengths:
    value: >-
      mean_catch_length if given(mean_catch_length)
      else mean_length_above(lengths, first_capture) if above_first_capture else mean_length(lengths, first_capture)
    label: mean length in the catch
    symbol: bar(L)
  target_length:
    value: >-
      reference_length if given(reference_length)
      else (asymptotic_length + 2 * m_over_k * first_capture) / (1 + 2 * m_over_k) if given(m_over_k)
      else 0.75 * first_capture + 0.25 * asymptotic_length
    label: reference length
    symbol: L_{F=M}
  H:
    value: >-
      harvest_rate if given(harvest_rate)
      else mean(until(where(
        (catch if not given(discard_survival)
         else catch - discard_survival * discards if given(discards)
         else catch * (1 - discard_rate * discard_survival)) / index,
        mean_lengths / target_length > 1), adopted - 1))
    label: target harvest rate
  uncapped:
    value: >-
      recent_index * H * b * multiplier / (1 - discard_rate * discard_survival) if given(discard_survival)
      else recent_index * H * b * multiplier
    label: advice before the stability clause
    symbol: U
    unit: t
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
  - test: given(harvest_rate) or given(adoption_year)
    message: This is taken to be the rule's first application, so the harvest rate is set from the data to date.
    stops: false
