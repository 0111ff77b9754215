format: 1
title: From sectoral credit risk to banks' capital
description: >-
  The method of Wezel, Canta and Luy, in chapter 30 of the IMF's guide to stress testing. Dynamic panels link the
  impaired loans of seven sectors to the economy. Three scenarios carry them six quarters ahead, through provisions,
  lost interest and retained profit, to each bank's Basel I capital ratio. The macroeconomic series are real US data.

card:
  owner: The estimation maintainers
  tier: Example
  purpose: To show a stress test of capital, sector by sector. It supports no decision about any real bank.
  assumptions:
    - Net revenue and risk weights stay as they are, and no bank's loans shrink.
    - NPLs are of the wide definition, with special-mention loans and the excess write-offs of 2008–09.
  limits:
    - The severe scenario holds every series at its worst quarter for six quarters, which has never happened.
    - Hansen's test rejects the chapter's GMM in most sectors, so CCEMG projects, with GMM beside it.

repeat:
  sector:
    construction:
      label: Construction
      drivers: lag(gdp_growth, 1) + lag(housing_growth, 1)
    commerce:
      label: Commerce
      drivers: lag(gdp_growth, 1) + lag(export_growth, 1)
    manufacturing:
      label: Manufacturing
      drivers: lag(gdp_growth, 1) + lag(industrial_growth, 1)
    primary:
      label: Primary
      drivers: lag(gdp_growth, 1) + lag(rate_primary, 1)
    services:
      label: Services
      drivers: lag(gdp_growth, 1) + lag(rate_services, 1)
    mortgage:
      label: Mortgage
      drivers: lag(gdp_growth, 1) + lag(rate_mortgage, 1)
    consumer:
      label: Consumer
      drivers: lag(gdp_growth, 1) + lag(employment_growth, 1)

data:
  macro:
    file: ../data/us_banking.csv
    source: US federal series from FRED, 2022 vintage
    time: quarter
    variables:
      gdp_growth: 100 * growth(real_gdp, 4)
      housing_growth: 100 * growth(housing_starts, 4)
      export_growth: 100 * growth(real_exports, 4)
      industrial_growth: 100 * growth(industrial_production, 4)
      employment_growth: 100 * growth(employment, 4)
      past_growth: lag(moving_mean(gdp_growth, 4), 1)
    labels:
      gdp_growth: Real GDP growth (%)
      housing_growth: Growth of housing starts (%)
      export_growth: Real export growth (%)
      industrial_growth: Industrial growth (%)
      employment_growth: Employment growth (%)
      past_growth: Mean GDP growth of the year before (%)
      prime_rate: Prime rate (%)
  sectors:
    file: ../data/simulated_sectors.csv
    simulated: true
    entity: bank
    time: quarter
    join: macro
    variables:
      # Write-offs flatter the NPL ratio, so those of the crisis beyond a bank's usual ones are added back.
      usual_<sector>: mean_if(writeoffs_<sector>, during(2005Q1, 2008Q3))
      excess_<sector>: where(during(2008Q4, 2009Q4), writeoffs_<sector> - usual_<sector>, 0)
      added_<sector>: max(moving_sum(excess_<sector>, 7), 0)
      # The wide definition, with special-mention loans.
      logit_<sector>: logit((npl_<sector> + special_mention_<sector> + added_<sector>) / loans_<sector>)
    labels:
      usual_<sector>: Usual write-offs
      excess_<sector>: Write-offs above the usual
      added_<sector>: Write-offs added back
      logit_<sector>: Logit of the NPL ratio
      rate_<sector>: Lending rate (%)
  categories:
    file: ../data/simulated_loan_categories.csv
    simulated: true
    entity: bank
    time: quarter
    join: macro
  balance_sheets:
    file: ../data/simulated_balance_sheets.csv
    simulated: true
    entity: bank
    time: quarter
    variables:
      loan_yield: lending_rate / 100
      writeoff_rate: 4 * writeoffs / npl
    labels:
      loan_yield: the bank's lending rate
      writeoff_rate: the bank's last write-off rate

scenarios:
  baseline:
    data: macro
    horizon: 6
    values:
      gdp_growth: 2
      housing_growth: 2
      export_growth: 2
      industrial_growth: 1
      employment_growth: 1.2
      prime_rate: last
  moderate:
    data: macro
    midpoint: [baseline, adverse]
  adverse:
    label: Severe
    data: macro
    horizon: 6
    window: 1
    worst:  # Each series' own worst quarter since 1986, all at once and for the whole horizon.
      gdp_growth: {direction: down, move: level}
      housing_growth: {direction: down, move: level}
      export_growth: {direction: down, move: level}
      industrial_growth: {direction: down, move: level}
      employment_growth: {direction: down, move: level}
      prime_rate: {direction: up, move: change}

steps:
  gmm_<sector>:
    kind: panel
    title: Impaired loans by sector, by system GMM and CCEMG
    section: appendix
    data: sectors
    formula: logit_<sector> ~ lag(logit_<sector>, 1) + <sector.drivers>
    estimators:
      sgmm:
        gmm: lag(logit_<sector>, 3:6)  # From the second lag, Hansen's test rejects in every sector.
        iv: <sector.drivers>
      # The chapter projects with GMM. Here the banks share shocks, which it assumes away and CCEMG allows for.
      ccemg: {jackknife: true}

  npl_<sector>:
    kind: npl_projection
    title: Projected NPL ratios by sector
    data: sectors
    model: gmm_<sector>
    estimator: ccemg
    loans: loans_<sector>
    scenarios: [baseline, moderate, adverse]
    horizon: 6
    shared_shock: mean
    anchor: first  # Start from the observed ratio, and let what is unusual in it fade.
    regressors:
      rate_<sector>: {move_with: prime_rate}

  capital:
    kind: capital_stress
    data: balance_sheets
    horizon: 6
    npl:
      <sector>: npl_<sector>
    risk_weights: {mortgage: 0.5}
    # Without the floor, banks shrink in the severe scenario, and that lifts their capital ratios.
    credit_growth: {data: categories, driver: gdp_growth, floor: 0}
    category_shares: {data: categories, driver: past_growth}
    interest_rate: loan_yield
    writeoff_rate: writeoff_rate  # The chapter has none, which flatters profit in every scenario.
    tax_rate: 0.3
    retention: 0.7
    restrict_dividends: true
    money_unit: millions of dollars

policy: policies/standard.yaml
expected_signs:
  gmm_<sector>: {gdp_growth: negative}
checks:
  - {name: The system keeps its minimum capital, step: capital, table: system, require: car >= 0.09}
  - {name: Every bank keeps its minimum capital, step: capital, forbid: banks_under_minimum, severity: warning}
waivers:
  - check: Valid instruments
    reason: System GMM is the chapter's estimator, and is shown for comparison. The projections do not use it.
    expires: 2035-12-31
