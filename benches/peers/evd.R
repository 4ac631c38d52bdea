# Prints the seconds that evd takes: Rscript evd.R gev|sort PRICES
suppressMessages(library(evd))
arguments <- commandArgs(trailingOnly = TRUE)
prices <- as.matrix(read.csv(arguments[2], row.names = 1))

# Percentages, because fgev stops early on small numbers.
losses <- 100 * (1 - prices[-1, ] / head(prices, -1))

monthly_maxima <- function(daily) {
  kept <- tail(daily, 22 * (length(daily) %/% 22))
  do.call(pmax, split(kept, 1:22))
}

to_frechet <- function(daily) {
  maxima <- monthly_maxima(daily)
  fitted <- fitted(fgev(maxima, std.err = FALSE))
  -1 / log(pgev(maxima, fitted[["loc"]], fitted[["scale"]], fitted[["shape"]]))
}

# The logistic likelihood is written out, which is much faster than evd's own joint fit.
chi_between <- function(x, y) {
  log_product <- log(x * y)
  log_likelihood <- function(a) {
    total <- x^(-1 / a) + y^(-1 / a)
    sum((a - 2) * log(total) - (1 + 1 / a) * log_product - total^a + log(total^a + 1 / a - 1))
  }
  2 - 2^optimize(log_likelihood, lower = 0.05, upper = 1, maximum = TRUE)$maximum
}

time_gev <- function() {
  maxima <- lapply(asplit(losses, 2), monthly_maxima)
  system.time(for (series in maxima) try(fgev(series), silent = TRUE))[["elapsed"]]
}

# For one portfolio of five, formed on all but the last year.
time_sort <- function(portfolios = 200) {
  past <- head(losses, -252)
  market <- to_frechet(past[, "SP500"])
  assets <- which(colnames(past) != "SP500")
  set.seed(7)
  timing <- system.time(
    for (i in seq_len(portfolios)) chi_between(to_frechet(rowMeans(past[, sample(assets, 5)])), market)
  )
  timing[["elapsed"]] / portfolios
}

cat(switch(arguments[1], gev = time_gev(), sort = time_sort()))
