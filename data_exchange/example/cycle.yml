# The 2022 decision. Files under `simulated` are not real, and the authors and numbers are placeholders.
format: 1
year: 2022
meeting: Example scientific committee meeting
authors:
  - {name: First Author, affiliation: Example Institute}
  - {name: Second Author, affiliation: Example Institute}

ctp:
  paper_number: EXAMPLE/2208/01
  current_tac: 17647
  gene_tagging: ctp/gene_tagging.csv
  cpue: ctp/cpue.csv
  pop: ctp/pop.csv
  hsp: ctp/hsp.csv
  hsp_retention: 0.746
  # Placeholders, to show the table of members' shares.
  shares: {Member A: 40, Member B: 35, Member C: 15, Member D: 10}
  set_asides: {Research allowance: 10}

simulated:
  - ctp/cpue.csv
  - ctp/pop.csv
  - ctp/hsp.csv

sources:
  ctp/gene_tagging.csv: Table 2.1 of Hillary, Preece and Davies (2022), CCSBT-ESC/2208/17
