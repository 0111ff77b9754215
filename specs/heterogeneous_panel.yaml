format: 1
title: Credit risk with heterogeneous banks
description: >-
  The method of an IMF working paper on Ecuador's banks (2016). A VAR links GDP, money and credit to the price of
  oil. Panel regressions then link each bank's non-performing loans (NPLs) to GDP growth and to its own funding and
  lending, allowing in turn for dynamics, for slopes that differ by bank and for shocks that all banks share. The
  VAR's forecasts, with and without the recession of 2008–09, then carry each bank's NPL ratio two years ahead. The macroeconomic series are real
  US data, with M2 in place of deposits.

card:
  owner: The estimation maintainers
  tier: Example
  purpose: To show NPL projections from panels of unlike banks. It supports no decision about any real bank.
  assumptions:
    - Each bank's deposits and loans grow as the economy's money and credit do.
    - The shock that banks share stays at its last value, and NPLs do not feed back on the economy.
  limits:
    - The paper's stress, one standard error below the forecast, is shown too. In US data it is no recession.

data:
  macro:
    file: ../data/us_banking.csv
    source: US federal series from FRED, 2022 vintage
    time: quarter
    variables:
      gdp: log(real_gdp)
      money: log(m2 / cpi)
      credit: log(loans / cpi)
      oil: log(oil_price / cpi)
      gdp_growth: 100 * growth(real_gdp, 4)
      money_growth: 100 * growth(exp(money), 4)
      credit_growth: 100 * growth(exp(credit), 4)
    labels:
      gdp: Log real GDP
      money: Log real money
      credit: Log real credit
      oil: Log real oil price
      gdp_growth: Real GDP growth (yoy, %)
      money_growth: Real money growth (yoy, %)
      credit_growth: Real credit growth (yoy, %)
      oil_price: Oil price ($ a barrel)
      cpi: Consumer prices
  banks:
    file: ../data/simulated_banks.csv
    simulated: true
    entity: bank
    time: quarter
    join: macro
    variables:
      logit_npl: logit(npl_ratio / 100)
      deposit_growth: 100 * growth(deposits / cpi, 4)
      loan_growth: 100 * growth(loans / cpi, 4)
    labels:
      npl_ratio: NPL ratio (%)
      logit_npl: Logit of the NPL ratio
      deposit_growth: Real deposit growth (yoy, %)
      loan_growth: Real loan growth (yoy, %)
    sample: {start: 1996Q1, end: 2019Q4}

scenarios:
  steady_oil:
    label: Oil price unchanged
    data: macro
    values: {oil: last}
    horizon: 8
  recession:
    label: Recession of 2008–09
    data: macro
    replay: {start: 2008Q1, end: 2009Q4}
    series: {gdp: change, oil: change}
  # What the banks face: the VAR's forecasts, which add money and credit to those paths.
  baseline:
    forecast: outlook
    scenario: steady_oil
  adverse:
    forecast: outlook
    scenario: recession
  lower_band:  # The paper's own stress.
    forecast: outlook
    scenario: steady_oil
    path: lower

steps:
  bank_series:
    kind: describe
    title: The banks and the economy
    data: banks
    series: [npl_ratio, gdp_growth, deposit_growth, loan_growth]

  # Stage one: the macro-financial VAR, with its specification tests as Tables A1 to A5.
  unit_roots:
    kind: unit_root
    data: macro
    series: [gdp, money, credit, oil]
    tests: [adf]
    deterministic: [none, constant, trend]
    lags: bic
  cointegration:
    kind: johansen
    data: macro
    series: [gdp, money, credit, oil]
    diff_lags: 1
    deterministic: constant
  lag_order:
    kind: lag_selection
    data: macro
    series: [gdp, money, credit]
    exog: lag(oil, 1:2)
    max_lags: 8
  macro_model:
    kind: var
    data: macro
    series: [gdp, money, credit]  # This is also the Cholesky order.
    exog: lag(oil, 1:2)
    lags: 2
  residuals:
    kind: diagnostics
    model: macro_model
    lm: [1, 2, 3, 4]
    portmanteau: [3, 4]

  # Stage two: the banks, as Table 1.
  bank_tests:
    kind: panel_tests
    data: banks
    series: [logit_npl, deposit_growth, loan_growth]
    tests: [cd, cips]
  models:
    kind: panel
    title: Panel regressions of the NPL ratio
    data: banks
    formula: logit_npl ~ lag(logit_npl, 1) + lag(gdp_growth, 1:3) + lag(deposit_growth, 1:3) + lag(loan_growth, 1:3)
    estimators:
      pols:  # Static, as in the paper.
        formula: logit_npl ~ lag(gdp_growth, 1:3) + lag(deposit_growth, 1:3) + lag(loan_growth, 1:3)
      fe: {}
      sgmm:  # The shared shock persists, so the second lag is no valid instrument.
        gmm: lag(logit_npl, 3:7) + lag(deposit_growth, 3:7) + lag(loan_growth, 3:7)
      mg: {}
      amg_i: {}
      amg: {}
      ccemg: {}
      # The paper projects with AMG, which its dynamic bias rules out. This one allows for that and for the shared shock.
      Jackknife: {method: ccemg, jackknife: true}

  # What the VAR implies.
  responses:
    kind: impulse
    title: Macro-financial linkages
    model: macro_model
    horizon: 12
  outlook:
    kind: forecast
    title: Forecasts with and without a recession
    model: macro_model
    horizon: 8
    scenarios: [steady_oil, recession]
    show: [gdp_growth, money_growth, credit_growth]
    coverage: 0.68  # One standard deviation, as in the paper.
    digits: 2

  # Stage three: each bank's path, as Figures 5 to 8 of the paper.
  projection:
    kind: npl_projection
    title: Projected NPL ratio of the banking system
    data: banks
    model: models
    estimator: Jackknife
    scenarios: [baseline, lower_band, adverse]
    horizon: 8
    regressors:  # A bank's own funding and lending grow as the economy's do, as in the paper.
      deposit_growth: {follow: money_growth}
      loan_growth: {follow: credit_growth}

  # Validation: would the chosen estimator have seen the last crisis coming?
  backtest:
    kind: backtest
    model: models
    estimators: [Jackknife]
    first_origin: 2011Q4
    crisis: {start: 2008Q3, end: 2010Q2}

policy: policies/standard.yaml
expected_signs:
  models: {gdp_growth: negative}
checks:
  - {name: No bank's projection is explosive, step: projection, forbid: explosive_banks}
waivers:
  - check: Stable dynamics
    step: macro_model
    reason: The VAR is in levels, as in the paper, and its largest root is the series' trend. It is run for two years only.
    expires: 2035-12-31
  - check: No residual autocorrelation
    step: macro_model
    reason: Two lags are the paper's, and the choice of BIC and HQ. The VAR's bands should be read as approximate.
    expires: 2035-12-31
