format: 1
title: Credit risk stress test with a VECX for each portfolio
description: >-
  The method of the Banco de la República (2012), on simulated banks and real US macroeconomic series. A vector
  error-correction model with exogenous drivers (VECX) is chosen for each portfolio's real NPLs and loans. Its
  forecasts, under a baseline and a replay of the 2008 crisis, are carried to each bank's earnings and capital.
  A reverse test then finds the growth of NPLs that would wipe out the system's earnings.

card:
  owner: The estimation maintainers
  tier: Example
  purpose: To show a stress test of earnings, and its reverse. It supports no decision about any real bank.
  assumptions:
    - Balance sheets are constant, every bank's NPL ratios move as the system's do, and the
      macroeconomic drivers do not respond to the banks.
    - New NPLs are provisioned in full, less 40% while a bank's dynamic buffer is triggered and lasts.
    - Losses reduce capital, but no profit is added to it. Risk weights and market risk are fixed.
  limits:
    - The stress follows the central forecasts, and carries none of their uncertainty.
    - The commercial model is the search's nearest miss, not a model that passed.
    - The buffer's size, half a percent of loans, is an assumption.

repeat:
  portfolio:
    # The paper's mortgage model has house prices. These data have none, so housing starts stand in.
    commercial: {label: Commercial, driver: real_rate, weight: 1}
    consumer: {label: Consumer, driver: real_rate, weight: 1}
    mortgage: {label: Mortgage, driver: housing, weight: 0.5}

data:
  macro:
    file: ../data/us_banking.csv
    source: US federal series from FRED, 2022 vintage
    time: quarter
    variables:
      gdp: log(real_gdp)
      real_rate: prime_rate - 100 * growth(cpi, 4)
      jobless: sa_harvey(unemployment_nsa)
      housing: log(housing_starts)
    labels:
      gdp: Log real GDP
      real_rate: Real interest rate (%)
      jobless: Unemployment rate (%)
      housing: Log housing starts
      cpi: Consumer prices
  system:
    file: ../data/simulated_system.csv
    simulated: true
    time: quarter
    join: macro
    variables:
      real_npl_<portfolio>: log(npl_<portfolio> / cpi)
      real_loans_<portfolio>: log(loans_<portfolio> / cpi)
      ratio_<portfolio>: 100 * npl_<portfolio> / loans_<portfolio>
      lending_<portfolio>: 100 * growth(loans_<portfolio>, 4)
    labels:
      real_npl_<portfolio>: Log real <portfolio> NPLs
      real_loans_<portfolio>: Log real <portfolio> loans
      ratio_<portfolio>: <portfolio.label> NPL ratio (%)
      lending_<portfolio>: <portfolio.label> loan growth (yoy, %)
  banks:
    file: ../data/simulated_banks.csv
    simulated: true
    entity: bank
    time: quarter
    join: rates
  rates:  # Only the last quarter has them.
    file: ../data/simulated_balance_sheets.csv
    simulated: true
    entity: bank
    time: quarter

scenarios:
  # Both give consumer prices, which turn the models' real amounts back into money.
  baseline:
    data: macro
    horizon: 8
    values: {diff(gdp): 0.005, growth(cpi): 0.005, real_rate: last, jobless: last, housing: last}
  adverse:
    data: macro
    replay: {start: 2008Q1, end: 2009Q4}
    series: {gdp: change, cpi: growth, real_rate: change, jobless: change, housing: change}

steps:
  roots_<portfolio>:  # The paper's Tables 4 to 9.
    kind: unit_root
    data: system
    series: [real_npl_<portfolio>, real_loans_<portfolio>, jobless, gdp, <portfolio.driver>]
    deterministic: constant
    digits: 2

  model_<portfolio>:  # Tables 2 and 10 to 12.
    kind: vecm_search
    data: system
    series: [real_npl_<portfolio>, real_loans_<portfolio>]
    drivers: [gdp, <portfolio.driver>, jobless]
    deterministic: restricted_constant
    critical_values: osterwald_lenum
    max_diff_lags: 8
    max_exog_lags: 6
    # No commercial candidate passes every residual test. The stress goes on, and the report says so.
    accept_nearest_miss: true

  forecast_<portfolio>:
    kind: forecast
    title: Each portfolio's NPL ratio and loan growth
    model: model_<portfolio>
    scenarios: [baseline, adverse]
    show: [ratio_<portfolio>, lending_<portfolio>]
    digits: 2

  stress:  # Table 3 and Figures 3 to 5.
    kind: earnings_stress
    data: banks
    scenarios: [baseline, adverse]
    money_unit: millions of dollars
    minimum_car: 0.09
    # The paper lets loans follow the forecasts and retains no profit. Growth alone then lowers the baseline's
    # capital ratio below the recession's.
    constant_balance_sheet: true
    portfolios:
      <portfolio>:
        forecast: forecast_<portfolio>
        interest_rate: rate_<portfolio> / 100
        margin: margin_<portfolio> / 100
        provisioning_rate: 1
        risk_weight: <portfolio.weight>
    dynamic_provisions:
      relief: 0.4
      size: 0.005 * loans  # The paper sets no limit. This is two fifths of the provisions held.
      when: growth(npl, 4) > 0.25  # The paper gives no trigger. This one is each bank's own.

  reverse:  # Figures 6 to 8.
    kind: reverse_stress
    model: stress

policy: policies/standard.yaml
checks:
  - name: The system's capital ratio stays above the minimum
    step: stress
    table: system
    require: car >= 0.09
  - {name: Every bank keeps its minimum capital, step: stress, forbid: banks_under_minimum, severity: warning}
waivers:
  - check: Search finds a model
    step: model_commercial
    reason: The nearest miss fails the normality test alone, on which the central forecasts do not rest.
    expires: 2035-12-31
