format: 1
title: US banks under the Federal Reserve's <cycle> scenarios
description: >
  Models of the industry's charge-offs and revenue, each an average of many, carry the tested banks through
  nine quarters. The Federal Reserve's own results stand beside ours, and enter no model.

parameters:
  cycle: 2026 # For another cycle: estimation run specs/us_stress_test.yaml --set cycle=2025

card:
  owner: The estimation maintainers
  tier: Example
  purpose: Illustrates a method on public data. It judges no bank.
  assumptions:
    - Every bank has the industry's charge-off rate in each type of loan, and a constant balance sheet.
    - Revenue and the opening allowance are the industry's, adjusted for the usual losses of each bank's loans.
    - No dividends are paid, as in the supervisory test, so the baseline's capital ratio is higher than banks would keep.
  limits:
    - >
      Losses on trading, counterparties and securities are not modelled. Revenue about offsets the loan losses, so
      the system's capital ratio hardly falls under stress, and in some cycles rises.
    - Fitted on data to 2007, the same search falls well short of the losses of 2008 and 2009. See its backtest.
    - The models rest on one severe recession. They leave out 2020 and 2021, when public support held losses down.

policy: policies/standard.yaml

repeat:
  loan:
    first_lien: {label: First-lien mortgages}
    junior_lien: {label: Junior liens}
    business: {label: Business loans}
    commercial_property: {label: Commercial property}
    card: {label: Credit cards}
    other: {label: Other loans}

data:
  economy:
    file: ../data/us_stress_test/<cycle>/history.csv
    source: Federal Reserve Board
    time: Date
    columns: &headers
      gdp_rate: Real GDP growth
      unemployment: Unemployment rate
      short_rate: 3-month Treasury rate
      long_rate: 10-year Treasury yield
      house_prices: House Price Index (Level)
      property_prices: Commercial Real Estate Price Index (Level)
    variables:
      gdp_growth: moving_mean(gdp_rate, 4)
      unemployment_change: diff(unemployment, 4)
      house_growth: 100 * diff(log(house_prices), 4)
      property_growth: 100 * diff(log(property_prices), 4)
      term_spread: long_rate - short_rate
    labels:
      gdp_growth: Real GDP growth
      unemployment: Unemployment rate
      unemployment_change: Rise in unemployment
      house_growth: House price growth
      property_growth: Commercial property price growth
      short_rate: Three-month rate
      term_spread: Term spread

  industry:
    file: ../data/us_stress_test/<cycle>/industry.csv
    source: FR Y-9C filings of all bank holding companies
    time: quarter
    join: economy
    variables:
      revenue: 400 * net_revenue / assets
      # Ten years' mean charge-off rate stands for what lenders price and reserve for.
      usual_<loan>: moving_mean(chargeoff_rate_<loan>, 40) / 100
      industry_usual: &usual >-
        usual_first_lien * loans_first_lien + usual_junior_lien * loans_junior_lien
        + usual_business * loans_business + usual_commercial_property * loans_commercial_property
        + usual_card * loans_card + usual_other * loans_other
      industry_cover: allowance / industry_usual
      industry_margin: industry_usual / assets
    labels:
      chargeoff_rate_<loan>: "<loan.label>, charge-off rate"
      chargeoff_rate_total: All loans, charge-off rate
      revenue: Net revenue, percent of assets

  banks:
    file: ../data/us_stress_test/<cycle>/banks.csv
    source: Derived from the Federal Reserve Board's published results
    entity: bank
    time: quarter
    join: industry
    variables:
      usual_losses: *usual
      allowance: industry_cover * usual_losses
      risk_margin: usual_losses / assets - industry_margin

  published:
    file: ../data/us_stress_test/<cycle>/published.csv
    source: Federal Reserve Board
    entity: bank
    time: quarter

scenarios:
  baseline:
    file: ../data/us_stress_test/<cycle>/baseline.csv
    time: Date
    columns: *headers
  adverse:
    label: Severely adverse
    file: ../data/us_stress_test/<cycle>/adverse.csv
    time: Date
    columns: *headers

steps:
  losses_<loan>: &search
    kind: model_search
    title: What drives charge-offs
    section: appendix
    data: industry
    formula: chargeoff_rate_<loan> ~ lag(chargeoff_rate_<loan>, 1)
    drivers:
      gdp_growth: negative
      unemployment: positive
      unemployment_change: positive
      house_growth: negative
      property_growth: negative
    lags: [0, 1, 2, 3, 4]
    max_drivers: 3
    seasonal: true # The filings are not seasonally adjusted.
    sample: {exclude: [{start: 2020, end: 2021}]}
    scenarios: [baseline, adverse]
    horizon: 9

  revenue:
    <<: *search
    title: What drives revenue
    formula: revenue ~ lag(revenue, 1)
    drivers:
      gdp_growth: positive
      unemployment_change: negative
      house_growth: positive
      short_rate: positive
      term_spread: positive

  losses_total:
    <<: *search
    title: What drives charge-offs on all loans
    formula: chargeoff_rate_total ~ lag(chargeoff_rate_total, 1)

  crisis:
    kind: backtest
    title: The search on all loans, out of sample
    model: losses_total
    horizons: [4, 9]
    crisis: {start: 2008Q1, end: 2010Q1}
    cumulative: true

  capital:
    kind: capital_projection
    title: The tested banks under each scenario
    data: banks
    scenarios: [baseline, adverse]
    horizon: 9
    money_unit: billions of dollars
    models: [losses_<loan>, revenue]
    portfolios:
      <loan>:
        label: <loan.label>
        chargeoff_rate: max(chargeoff_rate_<loan>, 0) / 100
    revenue_rate: revenue / 100 + risk_margin
    regressors: {risk_margin: last}
    release_above: 3 # Allowances cover lifetime losses, which are several years'.
    tax_rate: 0.21
    retention: 1 # The supervisory test assumes no dividends on common stock.
    minimum_car: 0.045

  what_if:
    kind: sensitivity
    result: capital
    drivers:
      GDP: gdp_rate
      Unemployment: unemployment
      House prices: house_prices
      Commercial property prices: property_prices
      Interest rates: [short_rate, long_rate]
    assumptions:
      Share of profit kept: {key: retention, values: [0.5]}
      Tax rate: {key: tax_rate, values: [0.15, 0.28]}
      Other losses a year, as a share of assets: {key: other_loss_rate, values: [0.002]}
      Allowance released above: {key: release_above, values: [1]}
    challengers:
      Best model of revenue alone: {revenue: {weights: best}}
      Revenue fitted on 2020 and 2021 too: {revenue: {sample: null}}

  federal_reserve:
    kind: comparison
    title: Our results beside the Federal Reserve's
    projection: capital
    scenarios: [adverse]
    outside: published
    total: All
    label: Federal Reserve
    digits: 1
    figures:
      Loan loss rate:
        ours: cumulative_loss_rate
        theirs: loss_rate / 100
        reason: Our banks differ only in their mix of loans. The Federal Reserve also sees each bank's borrowers.
      First-lien mortgages:
        ours: cumulative_loss_rate
        portfolio: first_lien
        theirs: loss_rate_first_lien / 100
        reason: Our models of home loans learn from 2008 to 2012, and do not know that lending standards have risen since.
      Junior liens: {ours: cumulative_loss_rate, portfolio: junior_lien, theirs: loss_rate_junior_lien / 100}
      Business loans:
        ours: cumulative_loss_rate
        portfolio: business
        theirs: loss_rate_business / 100
        reason: >
          We project charge-offs on drawn loans, which have never passed 2.7% a year. The supervisory loss rate is
          higher than any nine quarters in our data, so no model of these data would reach it.
      Commercial property:
        ours: cumulative_loss_rate
        portfolio: commercial_property
        theirs: loss_rate_commercial_property / 100
        reason: >
          The scenario's fall in property prices has little weight in our models, since unemployment and house
          prices explain the same past losses.
      Credit cards: {ours: cumulative_loss_rate, portfolio: card, theirs: loss_rate_card / 100}
      Net revenue: {ours: net_revenue, take: sum, theirs: net_revenue}
      Provisions: {ours: provision_expense, take: sum, theirs: provisions}
      Other losses: {ours: other_losses, take: sum, theirs: other_losses}
      Lowest CET1 ratio:
        ours: car
        take: lowest
        theirs: lowest_cet1_ratio / 100
        reason: >
          We model no losses on trading, counterparties or securities, and our revenue and provisions move
          gradually. So our ratio is higher, and has no early trough.
      Closing CET1 ratio: {ours: car, theirs: closing_cet1_ratio / 100}
