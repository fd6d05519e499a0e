# Writes the files beside it, from made-up values: Rscript write.R
series <- data.frame(year = 2016:2018, catch = c(950.5, 1234, 17647.25), cpue = c(1.25, 0.5, 2))
for (form in c("gzip", "bzip2", "xz")) saveRDS(series, paste0(form, ".rds"), compress = form)
saveRDS(series, "version2.rds", version = 2, compress = FALSE)
saveRDS(series, "ascii.rds", ascii = TRUE)

members <- data.frame(
  year = factor(c(2017, 2016, 2016)),
  member = c("Côte", iconv("Perú", "UTF-8", "latin1"), "日本"),
  catch = c(1L, NA, 3L),
  gear = factor(c("net", NA, "line")),
  landed = as.Date("2016-05-01") + 0:2,
  checked = c(TRUE, FALSE, NA)
)
paths <- matrix(c(1.5, 3, 2, 4), 2, dimnames = list(NULL, 2019:2020))
runs <- array(c(paths, 10 * paths), c(2, 2, 2), list(NULL, 2019:2020, c("CPUE", "SSB")))
setClass("Quant", contains = "array", representation(units = "character"))
setClass("Stock", representation(name = "character", index = "Quant"))
quant <- array(t(paths), c(1, 2, 1, 2), list(age = "all", year = 2019:2020, area = "unique", iter = 1:2))
stock <- new("Stock", name = "A", index = new("Quant", quant, units = "t"))
fit <- list(title = "A", out = list(series = series, by_year = t(paths), bare = unname(paths)))
yearly <- as.matrix(series[-1])
rownames(yearly) <- series$year
timed <- ts(series[-1], start = 2016)
summed <- tapply(series$catch, series$year, sum)
# What a workspace also holds, and the reader must step over.
helper <- compiler::cmpfun(function(x, ...) { for (i in 1:3) x <- x + sum(i, ...); stop("run") })
model <- lm(catch ~ year, series)$terms
store <- new.env()
store$itself <- store
pointer <- new("externalptr")
save(helper, model, store, pointer, members, paths, runs, stock, fit, yearly, timed, summed, file = "workspace.RData")
