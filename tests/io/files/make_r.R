# Writes the simulated diary.rds and workspace.RData. It needs haven and bit64.
library(haven)
times <- c("2024-01-31 22:30:00.1", NA, "2024-07-01 01:00:00")
diary <- tibble::tibble(
  id = bit64::as.integer64(c("9007199254740993", NA, "3")),
  day = as.Date(c("2024-01-31", NA, "1950-02-01")),
  instant = as.POSIXct(times, tz = "Europe/Berlin"),
  clock = as.POSIXlt(times, tz = "UTC"),
  state = addNA(factor(c("Schläft", NA, "wach"), c("wach", "Schläft"))),
  pain = labelled_spss(c(2, 9, 1), c(mild = 1, bad = 2, refused = 9), na_values = 9),
  mood = labelled_spss(c(2L, 98L, 1L), c(low = 1L, high = 2L), na_range = c(90, Inf)),
  sex = labelled(c("M", NA, "F"), c(male = "M", female = "F")),
  woke = c(a = TRUE, b = NA, c = FALSE),
  z = scale(c(1, NA, 3), scale = FALSE)
)
saveRDS(diary, "diary.rds")

helper <- function(x) x
model <- lm(y ~ x, data.frame(x = 1:3, y = c(1, 3, 2)))
wide <- matrix(c("a", "b", NA, "d"), 2, dimnames = list(c("p1", "p2"), c("t1", "t2")))
visits <- data.frame(kg = c(70.5, NA), note = c("\xe9t\xe9", "NA"), row.names = c("p1", "p2"))
save(helper, model, wide, visits, file = "workspace.RData", version = 2)
