# Expected values: R urca 1.3-3 (ca.jo, blrtest, and ur.za over the middle 70% of the sample).
format: 1
title: Restricted relations, and unit roots with a break

data:
  main: {file: ../data/danish_money.csv, time: quarter}

steps:
  two: {kind: vecm, series: [lrm, ibo, lry, ide], diff_lags: 2, rank: 2, restrict: lry = -lrm, draws: 0}
  paper:
    kind: vecm
    series: [lrm, lry, ibo, ide]
    seasonal: true
    restrict: [lrm + lry = 0, ide = -ibo]
    draws: 0
  za0: {kind: unit_root, series: [ibo, lpy], tests: za, differences: 0, lags: 0}
  za3: {kind: unit_root, series: [ibo, lpy], tests: za, differences: 0, lags: 3}
