# progressive type II sample, insulation specimens
x <- c(7.9, 8.9, 12.9, 14.3, 15.5,
       23.9, 27.3, 31.0, 38.1, 50.3)
R <- c(3, rep(0, 6), rep(2, 3))
m <- length(x)
n <- m + sum(R)
