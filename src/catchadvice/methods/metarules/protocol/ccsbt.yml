# The five questions are those of Preece, Davies and Hillary (2018), CCSBT-ESC/1809/18.
# We have not seen the adopted text, so the criteria are ours, and their thresholds are the cycle's settings.
title: Meta-rules
joint_test: true
questions:
  inputs: Are the inputs affected?
  dynamics: Are the dynamics outside those tested?
  fishery: Has the fishery changed?
  removals: Do removals exceed the TAC?
  rebuilding: Is rebuilding at risk?
criteria:
  missing: {label: Missing data, question: inputs, tier: evidence, check: "*_missing"}
  precision: {label: Precision, question: inputs, tier: evidence, check: "*_precision"}
  revisions: {label: Revised inputs, question: inputs, tier: evidence, check: "*_revised"}
  fit: {label: Fit of the adult model, question: inputs, tier: evidence, check: "*_fit"}
  projections: {label: An input outside its range, question: dynamics, tier: evidence, check: "*_projection"}
  status: {label: Stock status, question: dynamics, tier: evidence, check: stock_status}
  indicators: {label: An indicator outside its range, question: dynamics, tier: evidence, check: "indicator_*"}
  recent_gene_tagging:
    label: Five-year mean of gene tagging
    question: dynamics
    tier: information
    statistic: mean(last(gene_tagging, 5))
    gaps: skip
    tail: lower
    level: 0.95
  compositions: {label: Ages and lengths, question: fishery, tier: evidence, check: "composition*"}
  excess: {label: Catch and removals, question: removals, tier: evidence, check: "*_over_*"}
  catch_revisions: {label: Revised catch, question: removals, tier: evidence, check: "*_revised"}
  chance: {label: Chance of rebuilding, question: rebuilding, tier: evidence, check: rebuilding_probability}
  outlook: {label: Projected stock, question: rebuilding, tier: evidence, check: projected_tro}
outcomes:
  - when: evidence >= 1
    finding: There is evidence that may amount to exceptional circumstances.
  - finding: No check gives new evidence of exceptional circumstances.
