format: 1
title: Non-performing loans of 13 large US banks
card:
  owner: The estimation maintainers
  tier: Example
  purpose: Illustrates a method on public data. It judges no bank.
  assumptions: Every bank's NPLs respond alike to the economy.
  limits: The data are not adjusted for mergers, and hold one severe recession.
policy: policies/standard.yaml
data:
  economy:
    file: ../data/us_stress_test/2025/history.csv
    time: Date
    columns: &headers {unemployment: Unemployment rate, house_prices: House Price Index (Level)}
    variables: {jobless: "diff(unemployment, 4)", housing: "100 * diff(log(house_prices), 4)"}
    labels: {jobless: Rise in unemployment, housing: House price growth}
  banks:
    file: ../data/us_banks_fdic_quarterly.csv
    source: FDIC
    entity: bank
    time: quarter
    join: economy
    variables: {npl: logit(npl_ratio / 100), loans: net_loans}
    labels: {npl: Logit of the NPL ratio}
scenarios:
  baseline: {file: ../data/us_stress_test/2025/baseline.csv, time: Date, columns: *headers}
  adverse: {file: ../data/us_stress_test/2025/adverse.csv, time: Date, columns: *headers}
steps:
  roots: {kind: unit_root, data: economy, series: [jobless, housing]}
  dependence: {kind: panel_tests, data: banks, series: [npl]}
  models:
    kind: panel
    data: banks
    formula: npl ~ lag(npl, 1) + jobless + housing
    estimators: {pols: {}, fe: {}, sgmm: {}, mg: {}, amg: {first_stage: levels}, ccemg: {}}
    sample: {exclude: [{start: 2020, end: 2021}]}
  stress: {kind: npl_projection, data: banks, model: models, estimator: fe, scenarios: [baseline, adverse], horizon: 9}
