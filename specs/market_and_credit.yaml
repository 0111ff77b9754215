format: 1
title: Market and credit risk of commercial banks
description: >-
  The stress test of the Central Bank of Chile (2011). Market risk comes from shocks to a Nelson-Siegel yield curve
  and to the exchange rate. Credit risk comes from a non-linear system of provisions, write-offs and credit growth,
  driven by an exogenous macroeconomic block, and is passed to banks by their portfolios. Yields, loans, total
  reserves, total charge-offs and the macroeconomic series are real US data, quarterly where the paper's are monthly.
  The banks, the exchange rate and the split of reserves and charge-offs by portfolio are simulated.

card:
  owner: The estimation maintainers
  tier: Example
  purpose: To show a joint stress test of market and credit risk. It supports no decision about any real bank.
  assumptions:
    - Banks keep their positions through the market shock, and their net revenue through the year.
    - Balance sheets are constant. Within a portfolio, every bank has the system's provisions and write-offs.
  limits:
    - The whole balance sheet is revalued, including what the accounts would hold at cost.
    - The bands take the coefficients as known, and the sample holds one deep recession.

repeat:
  portfolio:
    consumer: {label: Consumer, loans: consumer_loans, rate: policy_rate}
    commercial: {label: Commercial, loans: business_loans, rate: policy_rate}
    mortgage: {label: Mortgage, loans: real_estate_loans, rate: yield_10y}

data:
  yields:
    file: ../data/us_yields.csv
    source: Federal Reserve Board, from FRED
    time: month
  currency:
    file: ../data/simulated_exchange_rate.csv
    simulated: true
    time: date
    frequency: monthly  # For the calendar alone: the percentiles use every day.
    aggregate: last
  macro:
    file: ../data/us_banking.csv
    source: US federal series from FRED, 2022 vintage
    time: quarter
    variables:
      gdp_growth: 100 * growth(real_gdp, 4)
      gdp_change: 100 * growth(real_gdp)
      oil_change: 100 * diff(log(oil_price))  # In place of Chile's terms of trade.
    labels:
      gdp_growth: GDP growth (yoy, %)
      gdp_change: GDP growth (qoq, %)
      policy_rate: Short rate (%)
      yield_10y: Long rate (%)
      unemployment: Unemployment (%)
      oil_change: Oil price change (%)
  credit:
    file: ../data/simulated_portfolio_losses.csv
    simulated: true
    time: quarter
    join: macro
    variables:
      # The three equations' series, each in percent of last quarter's loans.
      growth_<portfolio>: 100 * growth(<portfolio.loans>)
      provisions_<portfolio>: diff(reserve_ratio_<portfolio> * <portfolio.loans>) / lag(<portfolio.loans>)
      writeoffs_<portfolio>: chargeoff_ratio_<portfolio> / 4  # The ratio is at an annual rate.
      # What the fan charts show.
      yearly_growth_<portfolio>: 100 * growth(<portfolio.loans>, 4)
      yearly_expense_<portfolio>: moving_sum(provisions_<portfolio> + writeoffs_<portfolio>, 4)
    labels:
      growth_<portfolio>: Credit growth (qoq, %)
      provisions_<portfolio>: Provisions (% of loans)
      writeoffs_<portfolio>: Write-offs (% of loans)
      yearly_growth_<portfolio>: <portfolio.label> loans (yoy, %)
      yearly_expense_<portfolio>: <portfolio.label> provisioning (% of loans a year)
  positions:
    file: ../data/simulated_market_positions.csv
    simulated: true
    entity: bank
    time: quarter
  banks:
    file: ../data/simulated_balance_sheets.csv
    simulated: true
    entity: bank
    time: quarter
    join: positions
    variables:
      fx_position: fx_assets - fx_liabilities
    labels: {cet1: CET1, fx_position: Net position in foreign currency}

scenarios:
  baseline:
    data: macro
    values:  # Stands for the growth path of a monetary policy report.
      gdp_growth: [2.3, 2.2, 2.1, 2.0, 2.0, 1.9, 1.9, 1.9]
  adverse:
    data: macro
    values:  # A slump about as deep as that of 2008–09, with dear funding in its first year.
      gdp_growth: [0.5, -2.0, -3.5, -4.0, -3.0, -1.0, 0.5, 1.5]
      policy_rate: [4.0, 3.5, 3.0, 2.5, 2.0, 1.5, 1.0, 1.0]

steps:
  curve:
    kind: yield_curve
    data: yields
    maturities: {m3: 3, m6: 6, m12: 12, m24: 24, m36: 36, m60: 60, m84: 84, m120: 120}
    phi: 0.94  # Diebold and Li's value for the US. Without it, the best fit is taken.

  provisions_<portfolio>:
    kind: regression
    title: The provision model
    data: credit
    # Assumption 3.2: macro conditions move provisions directly, and also in proportion to new credit.
    formula: >-
      provisions_<portfolio> ~ lag(provisions_<portfolio>, 1) + growth_<portfolio> + gdp_growth + policy_rate
      + diff(unemployment) + growth_<portfolio>:gdp_growth + during(2010Q1) + during(2010Q2)
    seasonal: true
    covariance: robust

  writeoffs_<portfolio>:
    kind: regression
    title: The write-off model
    data: credit
    formula: >-
      writeoffs_<portfolio> ~ lag(writeoffs_<portfolio>, 1) + gdp_growth + diff(unemployment)
      + growth_<portfolio>:gdp_growth
    seasonal: true
    covariance: robust

  growth_<portfolio>:
    kind: regression
    title: The credit growth model
    data: credit
    # Write-offs and growth depend on each other within a quarter. The dummies take out a break in the loans.
    formula: >-
      growth_<portfolio> ~ lag(growth_<portfolio>, 1) + gdp_growth + <portfolio.rate> + writeoffs_<portfolio>
      + during(2010Q2) + during(2010Q3)
    covariance: robust

  output: &macro_equation
    kind: regression
    title: The macroeconomic model
    data: macro
    # Yearly growth is recomputed from quarterly growth, and a scenario may give either.
    formula: gdp_change ~ lag(gdp_change, 1:2) + lag(oil_change, 2)
    covariance: robust
  short_rate:
    <<: *macro_equation
    formula: policy_rate ~ lag(policy_rate, 1:2) + gdp_growth
  long_rate:
    <<: *macro_equation
    formula: yield_10y ~ lag(yield_10y, 1) + policy_rate
    ma: [1]
  jobless:
    <<: *macro_equation
    formula: unemployment ~ lag(unemployment, 1:3) + lag(gdp_change, 0:1) + oil_change
  oil:
    <<: *macro_equation
    formula: oil_change ~ lag(oil_change, 1:2)

  system:
    kind: equation_system
    title: Credit growth and loan-loss provisions
    data: credit
    macro: [output, short_rate, long_rate, jobless, oil]
    equations: [provisions_<portfolio>, writeoffs_<portfolio>, growth_<portfolio>]
    scenarios: [baseline, adverse]
    calibrate: baseline
    show: [yearly_growth_<portfolio>, yearly_expense_<portfolio>]
    coverage: 0.9
    digits: 2

  market:
    kind: market_risk
    section: appendix
    data: banks
    curve: curve
    bands:  # In months.
      {m1: [0, 1], m3: [1, 3], m6: [3, 6], y1: [6, 12], y2: [12, 24], y3: [24, 36], y5: [36, 60], y10: [60, 120]}
    exchange_rates: {data: currency, series: exchange_rate, days: 15}
    shocks:
      baseline:
        exchange_rate: {percentile: 50}
      adverse:
        slope: {basis_points: 250}  # The paper's liquidity shock: short rates jump, and very long ones stay.
        exchange_rate: {percentile: 99}
    basic_capital: cet1
    money_unit: millions of dollars

  losses:
    kind: loss_allocation
    data: banks
    market: market
    credit:
      data: credit
      forecast: system
      portfolios:
        <portfolio>:
          growth: growth_<portfolio> / 100
          provisions: provisions_<portfolio> / 100
          writeoffs: writeoffs_<portfolio> / 100
    basic_capital: cet1
    tax_rate: 0.3
    retention: 0.5
    constant_balance_sheet: true  # In the paper loans move, and the credit crunch then raises the capital ratio.
    minimum_car: 0.09  # That of the simulated banks. Chile's is 8%.
    money_unit: millions of dollars

policy: policies/standard.yaml
expected_signs:
  provisions_<portfolio>: {diff(unemployment): positive}
  writeoffs_<portfolio>: {diff(unemployment): positive, gdp_growth: negative}
  growth_<portfolio>: {gdp_growth: positive, writeoffs_<portfolio>: negative, <portfolio.rate>: negative}
  short_rate: {gdp_growth: positive}
  long_rate: {policy_rate: positive}
  jobless: {gdp_change: negative}
checks:
  - name: The curve fits within 10 basis points
    step: curve
    table: statistics
    require: rmse < 0.001
  - name: The system is stable, and stays within sight of its history
    step: system
    forbid: [unstable_model, path_beyond_history, draws_failed]
  - name: The system keeps its minimum capital ratio
    step: losses
    table: system
    require: car >= 0.09
  - name: Every bank keeps its minimum capital ratio
    step: losses
    forbid: banks_under_minimum
    severity: warning
waivers:
  - check: Expected signs
    step: growth_consumer
    reason: The coefficient on GDP growth is far from significant. A slump still cuts consumer credit, through write-offs.
    expires: 2035-12-31
  - check: Expected signs
    step: growth_mortgage
    reason: In this sample, mortgages grew faster when long rates were higher. Do not use this equation to judge a rise in rates.
    expires: 2035-12-31
