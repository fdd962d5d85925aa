N <- 7
end <- 3
time <- c(0.4, 1.1, NA, 2.3, 0.7, NA, NA)
outlived <- c(0, 0, 1, 0, 0, 1, 1)
