# Kept as it is, so that later releases show that they still read format 1.
format: 1
year: 2010
date: 2010-09-01
simulated: [flathead.csv]
tier4:
  stocks:
    - name: Example flathead
      data: flathead.csv
      reference_years: [1986, 1995]
      previous_rbc: 150
