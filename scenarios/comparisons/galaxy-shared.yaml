# The galaxies again, as Richardson and Green (1997) have them, with one variance for all the clusters. Marin and Robert
# (2014) give −115.68 and −103.35 by the symmetrised form of Chib's estimator.
# evmon compare galaxy.csv --config scenarios/comparisons/galaxy-shared.yaml
columns: [velocity_rg]
standardize: false
normalize: [velocity_rg]
method: [chib, sis]
models:
  - name: two
    type: gaussian-mixture
    components: 2
    sharedVariance: true
    prior: &prior { mean: 0, strength: 0.1, shape: 1, rate: 0.5 }
  - { name: three, type: gaussian-mixture, components: 3, sharedVariance: true, prior: *prior }
