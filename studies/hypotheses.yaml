# How many hypotheses the filters need. docs/reference/experiments.md has the results.
settings:
  preset: paper
sweep:
  filter: [glmb, lmb]
  hypotheses: [1, 2, 4, 10, 20, 50, 100, 500]
