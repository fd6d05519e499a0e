title: Scores of level and gradient
quantity: TACC
data_lag: 1
holds_for: 1
series: {cpue: {gaps: skip}}
steps:
  reference: quantile(between(cpue, 2005, 2020), 0.55)
  level: ramp(latest(cpue) / reference, [0.5, 1.5], [0, 10])
  gradient: ramp(slope(last(cpue, 4) / latest(cpue)), [-0.2, 0.2], [0, 10])
  low_twice: max(last(running_mean(cpue, 2), 2)) < 0.5 * reference
  factor: step(0.65 * level + 0.35 * gradient, [0, 2, 4, 6, 8], [0.75, 0.85, 1, 1.05, 1.15])
  advice: 0 if low_twice else previous_advice * factor
