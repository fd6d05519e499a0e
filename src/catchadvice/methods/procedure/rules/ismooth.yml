title: Ismooth
source: NOAA Northeast Fisheries Science Center, formerly Plan B smooth
description: >-
  The rule smooths a survey index by loess, and scales the reference catch by the yearly rate of change in the
  last three years of the smooth.
data_lag: 0
holds_for: 1
gaps: skip
series:
  index: {label: survey index, symbol: I, minimum: 0, other_lags: [1]}
  spring: {label: spring survey, symbol: S, minimum: 0, other_lags: [1]}
  fall: {label: fall survey, symbol: F, minimum: 0, other_lags: [1]}
  catch: {label: catch, symbol: C, unit: t, minimum: 0, data_lag: 1, gaps: error}
constants:
  years_smoothed: {default: 33, label: years in the smooth, symbol: n, minimum: 5}
  neighbours: {default: 9.9, label: years in each local fit, symbol: q, minimum: 5}
steps:
  reference_catch:
    value: mean(last(catch, 3)) if given(catch) else previous_advice
    label: reference catch
    symbol: A
    unit: t
  survey:
    value: last(index if given(index) else mean_available(spring, fall), years_smoothed)
    label: index to be smoothed
    symbol: J
  span:
    value: neighbours / (max(years(survey)) - min(years(survey)) + 1)
    label: span of the smooth
    symbol: alpha
  smooth: {value: 'loess(survey, span)', label: smoothed index, symbol: hat(J)}
  multiplier:
    value: exp(slope(log(last(where(smooth, smooth > 0), 3))))
    label: multiplier
    symbol: m
  advice: {value: reference_catch * multiplier, symbol: A_new}
checks:
  - test: count(last(where(smooth, smooth > 0), 3)) == 3
    message: The multiplier rests on only two years, as the smooth has no positive value in the third.
    stops: false
  - test: given(catch)
    message: No catches are given, so the multiplier is applied to the previous advice.
    stops: false
