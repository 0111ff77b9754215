# About an hour on one core. data/README.md says how specs/systemic_stress.yaml gets these estimates.
format: 1
title: A DSGE model of the United States with a credit channel
description: >-
  The model of Smets and Wouters (2007), estimated on US data in the two stages of the Banco de la República's
  SYSMO (Gamba and others 2017). The first estimates the base model. The second holds its parameters, lets
  each disturbance load on the growth of bank loans, and estimates those loadings and the shocks' sizes.

data:
  economy:
    file: ../../data/us_national_accounts.csv
    source: BEA, BLS and Federal Reserve Board, from FRED
    time: quarter
    sample: {start: 1966Q1, end: 2019Q4}  # It starts where that of Smets and Wouters does.
    variables:  # In percent a quarter, and quantities per head.
      output_growth: 100 * diff(log(real_gdp / population))
      consumption_growth: 100 * diff(log(real_consumption / population))
      investment_growth: 100 * diff(log(real_investment / population))
      wage_growth: 100 * diff(log(real_wage))
      hours_gap: 100 * log(hours / population) + 771.27  # Zero on average over the sample.
      inflation: 100 * diff(log(pce_prices))
      quarterly_rate: policy_rate / 4
      credit_growth: 100 * diff(log(loans))

steps:
  base:
    kind: dsge
    title: Priors and posteriors of the base model
    section: main
    series: &series {hours: hours_gap, policy_rate: quarterly_rate}
    starts: 4
    draws: 150000
    horizon: 12

  credit:
    kind: dsge
    title: Priors and posteriors of the credit channel
    section: main
    base: base
    series: *series
    credit: credit_growth
    draws: 4000
    horizon: 12
