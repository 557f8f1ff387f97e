"""The R code of a deSolve or odin model, which is read and never run."""
