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

metarules:
  paper_number: EXAMPLE/2208/02
  projections:
    - {name: Reference set, paths: metarules/paths-reference.csv}
    - {name: Low recruitment, paths: metarules/paths-low-recruitment.csv}
  catch: metarules/catch.csv
  unaccounted_catch: metarules/unaccounted.csv
  tac_history: metarules/tac.csv
  compositions:
    spawning:
      title: Ages on the spawning ground
      data: metarules/ages.csv
      kind: age
      baseline: [2000, 2012]
  # The assessment, the dates, the judgement and the issue are placeholders: no committee made them.
  assessment: {year: 2020, relative_tro: 0.2, rebuilding_probability: 0.55}
  reviews: {last_procedure_review: 2019}
  judgements:
    - check: gene_tagging_missing
      years: [2020]
      decided: 2022
      severity: low
      action: monitor
      reasons: >-
        (Placeholder.) No fish were tagged in 2020. The other four years of the window have estimates, and
        the procedure gives a missing year no weight.
  issues:
    - id: fleet-contraction
      title: Fewer areas fished by longline
      question: fishery
      raised: 2022
      description: >-
        (Placeholder.) The fleet behind the CPUE index fishes fewer areas than it did when the procedure was
        tested, so more of the index is predicted for areas without data.

tier4:
  paper_number: EXAMPLE/2208/03
  # Real tables, from the 2023 assessment.
  year: 2023
  stocks:
    - name: Mirror Dory east
      scientific_name: Zenopsis nebulosa
      data: tier4/mirror-dory-east.csv
      reference_years: [1986, 1995]
      include_discards: true
      previous_rbc: 137.77
      shared_tac: Mirror Dory
    - name: Mirror Dory west
      scientific_name: Zenopsis nebulosa
      data: tier4/mirror-dory-west.csv
      reference_years: [1996, 2005]
      previous_rbc: 48.72
      shared_tac: Mirror Dory

simulated:
  - ctp/cpue.csv
  - ctp/pop.csv
  - ctp/hsp.csv
  - metarules/paths-reference.csv
  - metarules/paths-low-recruitment.csv
  - metarules/catch.csv
  - metarules/unaccounted.csv
  - metarules/ages.csv

sources:
  ctp/gene_tagging.csv: Table 2.1 of Hillary, Preece and Davies (2022), CCSBT-ESC/2208/17
  metarules/tac.csv: The global TACs set by CCSBT
  tier4/mirror-dory-east.csv: Table 2 of Sporcic (2023)
  tier4/mirror-dory-west.csv: Table 4 of Sporcic (2023)
