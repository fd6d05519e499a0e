# Tapes and fits ctp_adults.cpp to each data set. Called by tmb_fit.py, as
#   Rscript ctp_adults.R BUILD_FOLDER REPEATS DATA_FILE...
# Prints a line a data set: CPU seconds to tape, CPU seconds to fit, nlminb's code, the objective, then TRO.
suppressMessages(library(TMB))
arguments <- commandArgs(trailingOnly = TRUE)
setwd(arguments[1])
repeats <- as.integer(arguments[2])
if (!file.exists(dynlib("ctp_adults"))) compile("ctp_adults.cpp", flags = "-O2 -g0")
dyn.load(dynlib("ctp_adults"))

cpu <- function() sum(proc.time()[c("user.self", "sys.self")])

for (file in arguments[-(1:2)]) {
  fields <- strsplit(readLines(file), " ")
  data <- setNames(lapply(fields, function(line) as.numeric(line[-1])), sapply(fields, `[`, 1))
  cohorts <- sqrt(length(data$hsp_matches))
  for (name in c("hsp_comparisons", "hsp_matches")) data[[name]] <- matrix(data[[name]], cohorts, byrow = TRUE)
  tape <- function() MakeADFun(data, list(theta = data$start), DLL = "ctp_adults", silent = TRUE)
  fit <- function(model) nlminb(data$start, model$fn, model$gr, control = list(eval.max = 2000, iter.max = 2000))

  model <- tape()
  best <- fit(model) # also the warm-up
  started <- cpu()
  for (i in seq_len(repeats)) fit(model)
  fitting <- cpu() - started
  started <- cpu()
  for (i in seq_len(repeats)) tape()
  taping <- cpu() - started
  values <- c(taping / repeats, fitting / repeats, best$convergence, best$objective, model$report(best$par)$tro)
  cat("fit", sprintf("%.15g", values), "\n")
}
