# What each of the paper's models adds. docs/reference/experiments.md has the results.
settings:
  preset: paper
variants:
  baseline: {}
  no-appearance-no-recall: { appearance.model: "off", recall.frames: 0 }
  no-recall: { recall.frames: 0 }
  no-fuzzy: { detection.model: constant }
sweep:
  filter: [glmb, lmb]
