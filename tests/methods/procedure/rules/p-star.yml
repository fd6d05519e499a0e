title: P* buffer with a 40-10 ramp
quantity: ACL
data_lag: -2
holds_for: 2
series: {overfishing_limit: {unit: t}, depletion: {minimum: 0}}
constants: {p_star: 0.45, sigma: 0.5, growth: 0.075}
steps:
  ofl: '[at(overfishing_limit, year + 1), at(overfishing_limit, year + 2)]'
  status: '[at(depletion, year + 1), at(depletion, year + 2)]'
  abc: {value: 'ofl * exp(normal_quantile(p_star) * sigma * (1 + growth * [1, 2]))', headline: true}
  advice: round(abc * min(1, max(0, 0.4 / status * (status - 0.1) / 0.3)))
