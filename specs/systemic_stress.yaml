format: 1
title: A systemic stress test in the manner of SYSMO
description: >-
  The Banco de la República's SYSMO (Gamba and others 2017), on real US series and simulated banks. A DSGE model
  with a credit channel turns paths of credit and GDP into paths of inflation and the policy rate. In the adverse
  scenario credit stops growing, and GDP falls and recovers as it did after 2008. Satellite VARs carry this to loan
  ratings, two sectors are downgraded, and foreign investors sell their bonds. The banks then react: they lend less,
  sell securities and default on each other, while their funding moves until they lend as the scenario assumed.
  The banks do not exist. The DSGE estimates are read from a run of specs/long/dsge_estimates.yaml.

card:
  owner: The estimation maintainers
  tier: Example
  purpose: To show a stress test in which banks react and losses spread. It supports no decision about any real bank.
  assumptions:
    - Banks raise no capital and get no public support. One that defaults stays in the system's sums.
    - GDP is assumed, where the paper takes it from credit alone. In US data that channel is weak, and a stall in
      credit by itself leaves growth at about 1% a year.
    - Every bank's share of loans rated below A changes as the system's does, and splits as it did in 2008–09.
    - Wholesale funding follows a bank's health, and deposits grow alike in every bank that has not defaulted.
    - The provisioning table, the rates of repayment and run-off, and the price impact of sales are illustrative.
  limits:
    - The banks follow the central forecasts, and carry none of their uncertainty.
    - As in the paper, funding grows until credit matches the scenario. Weak banks hold it as cash, so the adverse
      liquidity ratio is overstated.
    - Downgraded loans neither recover nor are written off, so the adverse NPL ratio stays high.

repeat:
  portfolio:
    commercial:
      label: Commercial
      drivers: lag(industry, 1:2)
      weight: 1
      repaid: 0.4
    consumer:
      label: Consumer
      drivers: lag(jobless, 1:2)
      weight: 1
      repaid: 0.4
    mortgage:
      label: Mortgage
      drivers: lag(housing, 1:2) + lag(jobless, 1:2)
      weight: 0.5
      repaid: 0.12
  driver: {industry: {label: Industry}, jobless: {label: Unemployment}, housing: {label: Housing}}
  liability: {deposits: {label: Deposits}, other_liabilities: {label: Other liabilities}}

data:
  economy:
    file: ../data/us_national_accounts.csv
    source: BEA, BLS and Federal Reserve Board, from FRED
    time: quarter
    sample: {start: 1966Q1, end: 2019Q4}
    variables:
      # The model's observables, as in specs/long/dsge_estimates.yaml: percent a quarter, quantities per head.
      output_growth: 100 * diff(log(real_gdp / population))
      consumption_growth: 100 * diff(log(real_consumption / population))
      investment_growth: 100 * diff(log(real_investment / population))
      wage_growth: 100 * diff(log(real_wage))
      hours_gap: 100 * log(hours / population) + 771.27
      inflation: 100 * diff(log(pce_prices))
      quarterly_rate: policy_rate / 4
      credit_growth: 100 * diff(log(loans))
      # With this, a path of output per head is also one of GDP.
      population_growth: 100 * diff(log(population))
      annual_gdp_growth: 100 * growth(real_gdp, 4)
      annual_inflation: 100 * growth(pce_prices, 4)
      # For the satellites and the banks.
      gdp_growth: 100 * diff(log(real_gdp))
      short_rate: 4 * quarterly_rate
    labels:
      gdp_growth: Real GDP growth (% a quarter)
      short_rate: Policy rate (% a year)
      output_growth: Output growth per head
      consumption_growth: Consumption growth per head
      investment_growth: Investment growth per head
      wage_growth: Real wage growth
      hours_gap: Hours per head
      inflation: Inflation
      quarterly_rate: Policy rate by the quarter
      credit_growth: Credit growth (% a quarter)
      population_growth: Population growth (% a quarter)
      annual_gdp_growth: Real GDP growth (% over a year)
      annual_inflation: Inflation (% over a year)
      policy_rate: Policy rate (% a year)
  activity:
    file: ../data/us_banking.csv
    source: FRED
    time: quarter
    join: economy
    variables:  # The paper has house prices. These data have none, so housing starts stand in.
      industry: 100 * diff(log(industrial_production))
      jobless: diff(unemployment)
      housing: 100 * diff(log(housing_starts))
    labels:
      industry: Industrial output growth (% a quarter)
      jobless: Change in unemployment (points)
      housing: Growth of housing starts (% a quarter)
      unemployment: Unemployment rate (%)
  yields:
    file: ../data/us_yields.csv
    source: Federal Reserve Board, from FRED
    time: month
  system:
    file: ../data/simulated_system.csv
    simulated: true
    time: quarter
    join: [system_credit, activity]
    variables:
      below_a_<portfolio>: 100 * (npl_<portfolio> + special_mention_<portfolio>) / loans_<portfolio>
      rating_<portfolio>: logit(below_a_<portfolio> / 100)
      spread_<portfolio>: lending_<portfolio> - short_rate
    labels:
      below_a_<portfolio>: <portfolio.label> loans rated below A (%)
      rating_<portfolio>: Logit of <portfolio> loans below A
      spread_<portfolio>: <portfolio.label> spread (points)
      lending_<portfolio>: <portfolio.label> lending rate (%)
  system_credit:
    file: ../data/simulated_system_credit.csv
    simulated: true
    time: quarter
    columns:
      lending_<portfolio>: rate_<portfolio>
  banks:
    file: ../data/simulated_banks.csv
    <<: &of_banks {simulated: true, entity: bank, time: quarter}
    join: [statements, positions, system]
  history:
    file: ../data/simulated_banks.csv
    <<: *of_banks
    variables:  # The terms of the paper's equation 33, from what the simulation projects.
      other_liabilities: assets - equity - deposits
      wholesale_growth: growth(other_liabilities)
      # Each floor lies just under the lowest value in the sample, beyond which the model knows nothing.
      profit: lag(max(ebt / assets, -0.025))
      solvency: lag(max(capital / (rwa + market_risk / 0.09), 0.09))
      quality: lag(max(1 - npl / loans, 0.89))
    labels:
      wholesale_growth: Growth of wholesale funding
      profit: Last ROA
      solvency: Last capital ratio
      quality: Last performing ratio
  statements: {file: ../data/simulated_balance_sheets.csv, percent: [rate_<portfolio>, funding_rate], <<: *of_banks}
  positions: {file: ../data/simulated_systemic_positions.csv, <<: *of_banks}
  interbank: {file: ../data/simulated_interbank.csv, <<: *of_banks}
  holders: {file: ../data/simulated_bond_holders.csv, simulated: true, entity: holder, time: quarter}

scenarios:
  # What is assumed. The baseline carries on at the pace of 2019.
  baseline_growth:
    label: Steady growth
    values: {credit_growth: 1.2, gdp_growth: 0.6, population_growth: 0.2}
    data: economy
    horizon: 8
  # The paper's scenario, for comparison: credit stops growing, and the model gives the rest. It is no recession.
  credit_stall:
    values: {credit_growth: 0, population_growth: 0.2}
    data: economy
    horizon: 8
  # So the adverse one adds the GDP growth of 2008Q3 to 2010Q2, when bank loans also grew by about zero.
  adverse_growth:
    label: Recession
    base: credit_stall
    data: economy
    shocks: {gdp_growth: {set: [-0.5, -2.2, -1.2, -0.2, 0.4, 1.1, 0.5, 1.0]}}
  # Each stage adds its forecasts to those before: the DSGE model's, the auxiliary VARs', the credit VARs'.
  baseline_economy: {forecast: paths, scenario: baseline_growth}
  adverse_economy: {forecast: paths, scenario: adverse_growth}
  baseline_drivers: {forecast: &drivers [rates_<portfolio>, path_<driver>], scenario: baseline_economy}
  adverse_drivers: {forecast: *drivers, scenario: adverse_economy}
  baseline: {forecast: [ratings_<portfolio>], scenario: baseline_drivers}
  adverse: {forecast: [ratings_<portfolio>], scenario: adverse_drivers}

steps:
  model:
    kind: dsge
    data: economy
    title: Priors and posteriors of the credit channel
    series: {hours: hours_gap, policy_rate: quarterly_rate}
    credit: credit_growth
    estimates: {file: ../data/dsge_estimates.json, step: credit}

  paths:
    kind: forecast
    title: The economy under each scenario
    model: model
    horizon: 8
    scenarios: [baseline_growth, credit_stall, adverse_growth]
    show: [credit_growth, annual_gdp_growth, annual_inflation, policy_rate]
    coverage: 0.68

  # The paper's Table 2: auxiliary VARs, conditional on the economy.
  auxiliary_<driver>:
    kind: var
    title: Auxiliary VARs of activity
    data: activity
    series: [gdp_growth, <driver>]
    lags: 3
  path_<driver>:
    kind: forecast
    title: Activity, conditional on GDP
    section: appendix
    model: auxiliary_<driver>
    scenarios: [baseline_economy, adverse_economy]
    show: <driver>
    coverage: 0.68
  spreads_<portfolio>:
    kind: var
    title: Auxiliary VARs of lending spreads
    data: system
    series: [gdp_growth, short_rate, spread_<portfolio>]
    lags: 3
  rates_<portfolio>:
    kind: forecast
    title: Lending spreads, conditional on GDP and the policy rate
    section: appendix
    model: spreads_<portfolio>
    scenarios: [baseline_economy, adverse_economy]
    show: spread_<portfolio>
    coverage: 0.68

  # Table 3 and Figure 1: credit VARs, conditional on all of those.
  credit_<portfolio>:
    kind: var
    title: Credit VARs
    data: system
    series: [rating_<portfolio>, spread_<portfolio>]
    # The paper makes the economy endogenous too. A forecast conditional on a coming slump then infers shocks
    # that first improve the ratings.
    exog: lag(annual_gdp_growth, 1:3) + lag(short_rate, 0:2) + <portfolio.drivers>
    lags: 2
  ratings_<portfolio>:
    kind: forecast
    title: Share of loans rated below A
    model: credit_<portfolio>
    scenarios: [baseline_drivers, adverse_drivers]
    show: below_a_<portfolio>
    draws: 1000
    coverage: 0.68
    digits: 2

  # Figure 2: market risk.
  curve:
    kind: yield_curve
    section: appendix
    data: yields
    maturities: {m3: 3, m6: 6, m12: 12, m24: 24, m36: 36, m60: 60, m84: 84, m120: 120}
    phi: 0.94
  sale:
    kind: fire_sale
    title: Foreign investors sell their bonds
    data: holders
    money_unit: millions of dollars
    curve: curve
    bands: {m1: [0, 1], m3: [1, 3], m6: [3, 6], y1: [6, 12], y2: [12, 24], y3: [24, 36], y5: [36, 60], y10: [60, 120]}
    sellers: {Foreign investors: 1}
    # The paper's calibration divides by the lowest yield, which in the US has been zero. With these values, a
    # sale of a tenth of any vertex raises its yield by 40 basis points.
    vertices: [0.0417, 0.25, 0.5, 1, 2, 3, 5, 10]
    alpha: [0.0017, 0.01, 0.02, 0.04, 0.08, 0.12, 0.2, 0.4]

  wholesale:  # Equation 33, without its thresholds and sizes, to which these banks' lenders pay no heed.
    kind: panel
    title: Funding and the health of banks
    section: appendix
    data: history
    # The scenario sets the system's funding, so only the differences between banks matter.
    estimators: {fe: {time_effects: true}}
    formula: wholesale_growth ~ profit + solvency + quality

  stress:  # Figures 3 to 8.
    kind: bank_simulation
    data: banks
    scenarios: [baseline, adverse]
    money_unit: millions of dollars
    prices: pce_prices
    restrict_dividends: true
    portfolios:
      <portfolio>:
        below_a: below_a_<portfolio> / 100
        provisions: [0.005, 0.025, 0.2, 0.5, 1]
        countercyclical: [0.002, 0.005, 0, 0, 0]
        risk_weight: <portfolio.weight>
        amortisation: <portfolio.repaid>
        interest_rate: rate_<portfolio>
        # This spread is of the average rate on the books, which already lags as fixed-rate loans are renewed.
        # A `fixed_share` here would count that lag twice.
        spread: spread_<portfolio> / 100
    credit:
      split: [0.42, 0.31, 0.15, 0.12]  # As from 2007Q4 to 2010Q1. The paper gives each rating a quarter.
      writeoff_rate: 4 * writeoffs / npl
    accounts:
      trading_securities: {interest_rate: 0.023, fixed_share: fixed_trading_securities / trading_securities, renewal: 0.35, haircut: 0.05}
      held_securities: {interest_rate: 0.023, fixed_share: fixed_held_securities / held_securities, renewal: 0.35, haircut: 0.15, risk_weight: 0.2, pledge: true}
      <liability>:
        interest_rate: funding_rate
        spread: -0.3 * short_rate / 100  # Banks pass on 70% of a change in the policy rate.
        fixed_share: fixed_<liability> / <liability>
        renewal: 0.8
    income:
      policy_rate: short_rate / 100
      noninterest: noninterest_income - operating_expense
      tax_rate: 0.3
      retention: 0.5
    outflows: {deposits: 0.1, other_liabilities: 0.4, loan_inflow: 0.015}
    funding:
      credit_growth: exp(credit_growth / 100) - 1
      other_liabilities: {model: wholesale}
      default_stops_inflows: true
    contagion: {market: sale, interbank: interbank}
    shocks:
      adverse:
        sale: 2020Q2
        release: 2020Q2
        downgrades:
          construction: {portfolio: commercial, loans: loans_construction, notches: 2, periods: 4}
          oil_and_mining: {portfolio: commercial, loans: 0.2 * loans_primary, to: D, start: 2020Q3}

policy: policies/standard.yaml
expected_signs:  # Healthier banks should attract more funding.
  wholesale: {profit: positive, solvency: positive, quality: positive}
checks:
  - name: Every balance sheet balances
    step: stress
    table: banks
    require: abs(assets - liabilities - equity) < 1e-9 * assets
  - {name: Banks lend as the scenario assumed, step: stress, table: feedback, require: converged}
  - {name: Contagion comes to rest, step: stress, table: contagion, require: settled}
  - {name: The rates describe the observed banks, step: stress, forbid: [opening_mismatch, opening_breach]}
  - {name: The price impact is plausible, step: sale, forbid: price_impact_implausible}
  - name: No bank defaults in the baseline
    step: stress
    table: contagion
    where: {scenario: baseline}
    require: n_defaults == 0
  - name: The system stays above the minimums
    step: stress
    table: system
    require: car >= 0.09 and cet1_ratio >= 0.045 and liquidity_ratio >= 1
  - name: Defaulted banks hold under a tenth of assets
    step: stress
    table: contagion
    require: defaulted_share < 0.1
    severity: warning
