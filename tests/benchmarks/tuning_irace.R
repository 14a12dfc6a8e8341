# Rscript tuning_irace.R RUNS SEED INSTANCES, for tuning_irace.py, in a folder with parameters.txt and start.txt.
# irace prints to the standard output, so each request for a run goes to the error stream. Its cost comes back as input.
suppressMessages(library(irace))
given <- as.integer(commandArgs(trailingOnly = TRUE))
input <- file("stdin", "r")
send <- function(...) message(paste(c(...), collapse = " "))

run <- function(experiment, scenario) {
  send("run", experiment$instance, experiment$seed, unlist(experiment$configuration))
  list(cost = scan(input, n = 1, quiet = TRUE))
}

settings <- list(
  maxExperiments = given[1], seed = given[2], instances = seq_len(given[3]) - 1,
  targetRunner = run, configurationsFile = "start.txt", logFile = ""
)
elites <- irace(scenario = defaultScenario(settings), parameters = readParameters("parameters.txt"))
send("best", unlist(removeConfigurationsMetaData(elites[1, ])))
