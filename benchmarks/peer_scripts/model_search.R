# Every subset of the drivers, under the unit-information prior and equal prior model probabilities.
suppressMessages(library(BMS))
data <- read.csv("data.csv")[, -1]
fit <- bms(data, mcmc = "enumerate", g = "UIP", mprior = "uniform", user.int = FALSE)
inclusion <- coef(fit, order.by.pip = FALSE)[, "PIP"]
writeLines(paste(names(inclusion), format(inclusion, digits = 15, trim = TRUE)), "answers.txt")
