title: ICES 2 over 3 rule
source: ICES guidance on data-limited stocks, 2012, method 3.2
description: >-
  The rule scales the reference catch by the trend in a biomass index. An uncertainty cap limits the change, and a
  precautionary buffer may then reduce the result.
data_lag: 1
holds_for: 2
series:
  index: {label: biomass index, symbol: I, minimum: 0, other_lags: [0]}
  catch: {label: catch, symbol: C, unit: t, minimum: 0}
constants:
  earlier_years: {default: 3, label: years in the earlier index, symbol: n, minimum: 1}
  cap: {value: 0.2, label: uncertainty cap, symbol: d, minimum: 0, maximum: 1}
  buffer: {default: false, label: precautionary buffer is applied, symbol: P}
  buffer_size: {value: 0.2, label: size of the precautionary buffer, symbol: p, minimum: 0, maximum: 1}
  discard_rate: {label: share of the catch that is discarded, symbol: D, minimum: 0, maximum: 1}
  discard_survival: {label: share of discards that survive, symbol: S, minimum: 0, maximum: 1}
steps:
  reference_catch:
    value: previous_advice if given(previous_advice) else mean(last(catch, 3))
    label: reference catch
    symbol: A
    unit: t
  recent_index: {value: 'mean(last(index, 2))', label: recent index, symbol: I_A}
  earlier_index: {value: 'mean(last(lag(index, 2), earlier_years))', label: earlier index, symbol: I_B}
  r: {value: recent_index / earlier_index, label: index ratio}
  uncapped: {value: reference_catch * r, label: advice before the cap and buffer, symbol: U, unit: t}
  capped:
    value: clip(uncapped, (1 - cap) * reference_catch, (1 + cap) * reference_catch)
    label: advice before the buffer
    symbol: V
    unit: t
  advice: {value: capped * (1 - buffer_size) if buffer else capped, symbol: A_new}
  landings: {value: advice * (1 - discard_rate), label: corresponding landings, symbol: A_land, unit: t}
  dead_catch: {value: advice * (1 - discard_rate * discard_survival), label: corresponding dead catch, symbol: A_dead, unit: t}
checks:
  - test: given(previous_advice)
    message: There is no previous advice, so the reference catch is the mean catch of the last three years.
    stops: false
