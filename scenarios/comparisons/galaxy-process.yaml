# The galaxies of galaxy.yaml, with no set number of clusters. The evidences are −226.00 and −226.49.
# evmon compare galaxy.csv --config scenarios/comparisons/galaxy-process.yaml
columns: [velocity]
standardize: false
models:
  - name: fixed
    type: dirichlet-process-mixture
    prior: &prior { mean: 20.82817, strength: 0.103557, shape: 1.28, rate: 7.4066 }
  - { name: learned, type: dirichlet-process-mixture, concentration: { shape: 1, rate: 1 }, prior: *prior }
