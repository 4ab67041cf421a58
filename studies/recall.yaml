# How long an ended track should wait to be recalled. docs/reference/experiments.md has the results.
settings:
  preset: paper
sweep:
  filter: [glmb, lmb]
  recall.frames: [0, 4, 16, 50, 100, 200, 500, 1000]
