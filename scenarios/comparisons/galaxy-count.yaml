# The same under the prior of Saraiva, Pereira and Suzuki (2019), which gives three clusters a probability of 0.83.
# evmon compare galaxy.csv --config scenarios/comparisons/galaxy-count.yaml
columns: [velocity]
standardize: false
models:
  - {
      type: dirichlet-process-mixture,
      concentration: 0.1,
      prior: { mean: 21.7255, strength: 0.01, shape: 1, rate: 0.0015864 },
    }
