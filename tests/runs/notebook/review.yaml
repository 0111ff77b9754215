title: Every recipe
data:
  macro:
    time: quarter
    variables:
      gdp: log(real_gdp)
      credit: log(loans / cpi)
      oil: log(oil_price / cpi)
      npl: logit(npl_ratio / 100)
      rise: 100 * growth(real_gdp, 4)
    sample: {start: 1990Q2}
  banks:
    entity: bank
    time: quarter
    join: macro
    variables: {y: logit(npl_ratio / 100), x: "growth(deposits / cpi, 4)"}
  large:
    entity: bank
    time: quarter
    units: {keep_if: unit_rank(loans) > 0.4}
    variables: {share: loans / unit_sum(loans)}
  system:
    collapse: {data: large, series: {npl: "unit_weighted_mean(npl_ratio, loans)", size: unit_mean(share)}}
    variables: {last: npl * (quarter() == 4)}
  one: {entity: bank, time: quarter, where: {bank: first}, variables: {smooth: sa_stl(loans)}}
  sheets:
    entity: bank
    time: quarter
    join: macro
    variables: {loans_all: loans, assets: 1.5 * loans, rwa: loans, capital: (0.07 + 0.05 * unit_rank(loans)) * loans, allowance: 0.02 * loans}
scenarios:
  slump: {data: macro, values: {rise: [0, -2, -3, 1], unemployment: [5, 7, 8, 8], cpi: last, policy_rate: last}}
  flat: {data: macro, values: {oil_price: last, cpi: last}, horizon: 3}
  fixed: {data: macro, values: {oil: last, gdp: last}, horizon: 3}
steps:
  functions:
    kind: describe
    data: macro
    series:
      - where(rise > 2 and not policy_rate <= 1 or rise == 0, 1, -2) - (gdp - credit) * -oil
      - min(rise, 2) + max(1, rise) + abs(rise - 2) ** 0.5 + 2 ** -1 + logistic(rise) + exp(-rise)
      - 1 / log(rise) + sqrt(rise - 1) + 1 / (rise > 3) + lag(rise, 2) ** 0
      - moving_mean(gdp + oil, 3) + moving_sum(rise, 4) + trend() * during(2008, 2009Q2) + diff(gdp + oil, 2)
  spread: {kind: describe, data: banks, series: [y, rise, 'mean_if(x, during(2005, 2007))', unit_rank(x)]}
  totals: {kind: describe, data: system, series: [npl, size, last]}
  seasons: {kind: describe, data: one, series: [smooth]}
  roots: {kind: unit_root, data: macro, series: [npl], lags: bic, trends: [none, trend]}
  rank: {kind: johansen, data: macro, series: [npl, credit], diff_lags: 0, deterministic: none}
  order: {kind: lag_selection, data: macro, series: [npl, credit], trend: none, max_lags: 3}
  var: {kind: var, data: macro, series: [gdp, credit], lags: bic, trend: trend, seasonal: true, exog: "lag(oil, 0:3)"}
  vecm: {kind: vecm, data: macro, series: [npl, credit, gdp], rank: 2, deterministic: restricted_trend, exog: "lag(diff(oil), 1)"}
  short: {kind: vecm, data: macro, series: [npl, credit], diff_lags: 0}
  apart: {kind: vecm, data: macro, series: [npl, credit], rank: 0, deterministic: trend}
  alone: {kind: var, data: macro, series: [rise], lags: 2, trend: none}
  var_residuals: {kind: diagnostics, model: var}
  short_residuals: {kind: diagnostics, model: short}
  causes: {kind: granger, model: var}
  shocks: {kind: impulse, model: vecm, horizon: 3, draws: 0}
  var_ahead: {kind: forecast, model: var, horizon: 3, scenarios: [flat, fixed]}
  vecm_ahead: {kind: forecast, model: vecm, horizon: 3, scenarios: [flat]}
  alone_ahead: {kind: forecast, model: alone, horizon: 3}
  equation: {kind: regression, data: macro, formula: "npl ~ lag(npl, 1:2) + rise:oil + during(2008Q4)", seasonal: true, covariance: newey_west}
  equation_residuals: {kind: diagnostics, model: equation}
  corrects: {kind: regression, data: macro, formula: "diff(npl) ~ lag(diff(npl), 1) + lag(npl, 1) + lag(rise, 1) + diff(rise) + since(2010Q1)"}
  bounds: {kind: ardl, data: macro, series: [npl, rise, oil], deterministic: restricted_trend, exog: during(2008Q4), draws: 999}
  breaks: {kind: unit_root, data: macro, series: [npl], tests: za, lags: 2}
  extra: {kind: granger, model: var, extra_lags: 1}
  vecm_causes: {kind: granger, model: vecm}
  errors: {kind: regression, data: macro, formula: "diff(npl) ~ rise", ma: [1, 4]}
  panel:
    kind: panel
    data: banks
    formula: y ~ lag(y, 1) + x + lag(rise, 1)
    estimators:
      pols: {}
      fe: {time_effects: true}
      re: {}
      plain: {method: fe, covariance: classical}
      sgmm: {}
      mg: {}
      amg: {first_stage: levels}
      amg_i: {}
      ccemg: {average_lags: 1}
      halves: {method: mg, jackknife: true}
  pretests: {kind: panel_tests, data: banks, series: [y], tests: [cd]}
  search:
    kind: model_search
    data: macro
    formula: chargeoff_ratio ~ lag(chargeoff_ratio, 1:2)
    drivers: {rise: negative, unemployment: any, diff(unemployment): positive, policy_rate: {sign: any, lags: 1}}
    lags: [0, 2]
    required: rise
    groups: [[unemployment, diff(unemployment)]]
    max_p_value: 0.5
    weights: aic
    seasonal: true
    sample: {start: 1992, exclude: {start: 2001, end: 2001Q2}}
    scenarios: slump
    horizon: 4
  windowed: {kind: panel, data: banks, formula: "y ~ lag(y, 1:2) + rise + x", estimators: [fe, pols], sample: {end: 2017, exclude: {start: 2003, end: 2003}}}
  ahead: {kind: npl_projection, data: banks, model: windowed, estimator: fe, scenarios: slump, horizon: 3, anchor: first, regressors: {x: {move_with: rise / 100}}}
  pooled_ahead: {kind: npl_projection, data: banks, model: windowed, estimator: pols, scenarios: slump, horizon: 3, anchor: always, regressors: {x: last}}
  capital:
    kind: capital_projection
    data: sheets
    scenarios: slump
    horizon: 3
    models: search
    portfolios: {all: {chargeoff_rate: chargeoff_ratio / 100 + npl_ratio / 1000, growth: rise / 400}}
    revenue_rate: 0.02
    other_loss_rate: 0.001
    growth: 0.01
    tax_rate: 0.3
    retention: 0.4
    release_above: 1.2
