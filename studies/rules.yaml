# The five sets of fuzzy rules: R1 to R3 follow intuition, and R4 and R5 go against it. docs/reference/experiments.md has the results.
settings:
  preset: paper
sweep:
  filter: [glmb, lmb]
  detection.rules: [R1, R2, R3, R4, R5]
