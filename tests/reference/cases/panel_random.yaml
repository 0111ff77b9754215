# Expected values: R plm 2.6-2 (plm, phtest, ercomp, vcovHC times Stata's factor, pcce).
format: 1
title: Random effects, classical errors and pooled CCE

data:
  gaps:
    file: ../data/us_states_gaps.csv
    entity: state
    time: year
    variables: &variables
      output: log(gsp)
      capital: log(pc)
      labour: log(emp)
      slump: during(1980, 1982)
      size: mean_if(log(pcap), pcap > 0)
  balanced: {file: ../data/us_states.csv, entity: state, time: year, variables: *variables}

steps:
  gaps:
    kind: panel
    data: gaps
    formula: output ~ capital + unemp + slump
    estimators:
      pols: {covariance: classical}
      fe: {covariance: classical}
      re: {covariance: classical}
      constant: {method: re, formula: output ~ unemp + size}
      ccep: {formula: output ~ capital + labour, min_obs: 2}
  balanced: {kind: panel, data: balanced, formula: output ~ capital + labour + unemp, estimators: ccep}
