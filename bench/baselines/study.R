# The study in vectorised base R: Rscript study.R ENGINE REPLICATES SEED SETTINGS.csv SUMS.csv
# Prints the seconds that the work took. SUMS gets, for each setting and statistic, the number of defined estimates,
# the sums of their errors and squared errors, and the number of intervals that hold K.
arguments <- commandArgs(trailingOnly = TRUE)
replicates <- as.integer(arguments[2])
set.seed(as.integer(arguments[3]))
settings <- read.csv(arguments[4])
z2 <- qnorm(0.975)^2

multinomial <- function(s) rmultinom(replicates, s$n, c(s$p11, s$p10, s$p01, s$p00))

latent <- function(s) {
  size <- replicates * s$n
  follows <- function(z, mu, rho) rho * z + sqrt(1 - rho^2) * rnorm(length(z)) > -mu
  truncated <- function(count, mu) -qnorm(runif(count) * pnorm(mu))
  z <- rnorm(size)
  unsure1 <- z > -s$mu_u1
  unsure2 <- follows(z, s$mu_u2, s$rho_u)
  right1 <- right2 <- rep(TRUE, size)
  both <- which(unsure1 & unsure2)
  z <- rnorm(length(both))
  right1[both] <- z > -s$mu_c1
  right2[both] <- follows(z, s$mu_c2, s$rho_c)
  alone <- which(unsure1 > unsure2)
  right1[alone] <- follows(truncated(length(alone), s$mu_c2), s$mu_c1, s$rho_c)
  alone <- which(unsure2 > unsure1)
  right2[alone] <- follows(truncated(length(alone), s$mu_c1), s$mu_c2, s$rho_c)
  truth <- runif(size) < s$theta
  vote1 <- right1 == truth
  vote2 <- right2 == truth
  count <- function(votes) .colSums(votes, s$n, replicates)
  n11 <- count(vote1 & vote2)
  first <- count(vote1)
  second <- count(vote2)
  rbind(n11, first - n11, second - n11, s$n - first - second + n11)
}

tally <- function(tables, n, k) {
  a <- tables[1, ] / n; b <- tables[2, ] / n; c <- tables[3, ] / n; d <- tables[4, ] / n
  m <- (tables[2, ] + tables[3, ]) / n
  pa <- 1 - m
  w <- a + m / 2
  spread <- 2 * w * (d + m / 2)
  row1 <- a + b; row0 <- c + d; col1 <- a + c; col0 <- b + d
  room <- row1 * col0 + col1 * row0
  scott <- 1 - m / spread
  kappa <- 1 - m / room
  ac1 <- 1 - m / (1 - spread)
  r11 <- 2 * (a * d - b * c) / (row1 * row0 + col1 * col0)
  rho <- 1 - m * (n - 1) / (n * spread - m / 2)
  ir2 <- 1 - m * 2 * (n + 1)^2 / (2 * n^2 * spread + 2 * n + 1)
  y <- (sqrt(a * d) - sqrt(b * c)) / (sqrt(a * d) + sqrt(b * c))
  delta <- function(ta, tb, tc, td) a * ta^2 + b * tb^2 + c * tc^2 + d * td^2 - (a * ta + b * tb + c * tc + d * td)^2
  bloch <- function(x) ifelse(m == 0, 0, (1 - x) * ((1 - x) * (1 - 2 * x) + x * (2 - x) / spread))
  q <- 1 - kappa
  var_kappa <- delta(1 - q * (row1 + col1), -q * (col1 + row0), -q * (col0 + row1), 1 - q * (row0 + col0)) / room^2
  q <- 2 * (1 - ac1)
  var_ac1 <- delta(1 - q * (1 - w), -q / 2, -q / 2, 1 - q * w) / (1 - spread)^2
  var_scott <- bloch(scott)
  errors <- cbind(pa, ac1, y, 2 * pa - 1, r11, rho, kappa, scott + (1 - scott) / (2 * n), ir2, scott) - k
  variances <- cbind(pa * m, var_ac1, 0, 4 * pa * m, bloch(r11), bloch(rho), var_kappa, var_scott, bloch(ir2), var_scott)
  squares <- errors^2
  covered <- squares <= variances * (z2 / n)
  half <- tables + 0.5
  gap <- log(half[1, ] * half[4, ] / (half[2, ] * half[3, ])) - 4 * atanh(k)
  covered[, 3] <- gap^2 <= z2 * colSums(1 / half) & !is.na(y)
  rbind(colSums(!is.na(errors)), colSums(errors, TRUE), colSums(squares, TRUE), colSums(covered, TRUE))
}

draw <- get(arguments[1])
rows <- lapply(seq_len(nrow(settings)), function(i) as.list(settings[i, ]))
seconds <- system.time(sums <- vapply(rows, function(s) c(tally(draw(s), s$n, s$k)), numeric(40)))[["elapsed"]]
write.table(t(sums), arguments[5], sep = ",", row.names = FALSE, col.names = FALSE)
cat(seconds)
