# The points of six-points.yaml, summed over all 203 partitions. The evidence is −14.398.
columns: [y]
standardize: false
models:
  - { type: dirichlet-process-mixture, prior: { mean: 0, strength: 0.1, shape: 2, rate: 1 } }
