# The bare protocol, with no helper: a Metropolis sampler for a coin that gave 2 heads in 10 tosses.
# With a uniform prior, log Z = log B(3, 9) = -6.2046.
#
#     ./dovecote pt --worker "Rscript examples/r/coin_worker.R {seed}"

# The seed has up to 19 digits, and R takes 9.
seed <- commandArgs(trailingOnly = TRUE)[1]
set.seed(as.integer(substring(seed, nchar(seed) - 8)))

log_likelihood <- function(p) 2 * log(p) + 8 * log1p(-p)

explore <- function(p, beta) {
  if (beta == 0) return(runif(1))
  for (proposal in runif(3)) {
    if (log(runif(1)) < beta * (log_likelihood(proposal) - log_likelihood(p))) p <- proposal
  }
  p
}

p <- runif(1)
requests <- file("stdin", "r")
while (length(request <- readLines(requests, n = 1)) > 0) {
  beta <- as.numeric(sub(".*[(](.*)[)]", "\\1", request))
  if (startsWith(request, "call_sampler!")) {
    p <- explore(p, beta)
    cat("response()\n")
  } else {
    cat(sprintf("response(%.17g)\n", beta * log_likelihood(p)))
  }
  flush(stdout())
}
