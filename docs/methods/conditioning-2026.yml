# CCSBT's 2026 assessment. Save this as cycle.yml, with the files of OMMP16/csv_2026 in data/ beside it.
format: 1
year: 2026
conditioning:
  reference_set: reference-set.zip
  first_year: 1931
  catch: data/catch.csv
  unaccounted_catch: data/catch_UA.csv
  mean_length: data/mean_length.csv
  sd_length: data/sd_length.csv
  cpue: data/cpue.csv
  ages: data/age_freq.csv
  lengths: data/lf_assessment.csv
  length_labels: upper
  gene_tagging: data/GTs.csv
  pop: data/POPs_v1.csv
  hsp: data/HSPs.csv
  hsp_retention: 0.684
  cpue_fishery: CPUE
  adult_fishery: Indonesia
  varying_fisheries: [LL1, CPUE]
  retrospective: 5
  parameters:
    phi_season: 2
    phi_scaling: yearly
    mortality: length
    m10: {median: 0.1, sd: 0.6}
  grid:
    steepness: [0.55, 0.675, 0.8]
    psi: {1.5: 1, 1.75: 2, 2: 1}
  fisheries:
    LL1:
      code: 1
      season: 2
      ages: [2, 17]
      changes: [1957, 1961, 1965, 1969, 1973, 1977, 1981, 1985, 1989, 1993, 1997,
                2001, 2006, 2007, 2008, 2011, 2014, 2017, 2020, 2023]
      weight_at_length: {coefficient: 3.3833e-6, exponent: 3.3438}
      catch_multiplier: {file: data/scenarios_LL1.csv, columns: {multiplier: case1}}
    LL2:
      code: 2
      season: 2
      ages: [2, 9]
      flat_top: false
      changes: [2001, 2005, 2008, 2011, 2014, 2017, 2020]
      weight_at_length: {coefficient: 3.13088e-5, exponent: 2.9058}
    LL3:
      code: 3
      season: 1
      ages: [2, 17]
      changes: [1961, 1965, 1969, 1970, 1971, 2005, 2006, 2007]
      weight_at_length:
        - {coefficient: 1.5577e-5, exponent: 3.0214}
        - {coefficient: 2.097715e-7, exponent: 3.9056, above: 130}
    LL4:
      code: 4
      season: 1
      ages: [2, 30]
      direct_removal: true
      weight_at_length:
        - {coefficient: 1.5577e-5, exponent: 3.0214}
        - {coefficient: 2.097715e-7, exponent: 3.9056, above: 130}
    Indonesia:
      code: 5
      season: 1
      ages: [6, 25]
      block_years: 2
      weight_at_length:
        - {coefficient: 1.5577e-5, exponent: 3.0214}
        - {coefficient: 2.097715e-7, exponent: 3.9056, above: 130}
    Australia:
      code: 6
      season: 1
      ages: [0, 7]
      flat_top: false
      block_years: 2
      change_sd: 1
      curvature_sd: 0.7
      weight_at_length: {coefficient: 3.13088e-5, exponent: 2.9058}
      catch_multiplier: {file: data/scenarios_surface.csv, columns: {multiplier: case1}}
      age_shift: {file: data/scenarios_surface.csv, columns: {share: P_t_20}}
    CPUE:
      code: 7
      season: 2
      ages: [4, 17]
      takes_catch: false
      pool_below: 106
      changes: [1973, 1977, 1981, 1985, 1989, 1993, 1997, 2001, 2006, 2007, 2008, 2011, 2014, 2017, 2020]
