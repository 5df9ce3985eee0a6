# How many clusters do the velocities of 82 galaxies form? Data of Roeder (1990), in 1000 km/s, with the priors of
# Hairault, Robert and Rousseau (2022). The evidences are −231.48, −227.07, −226.43 and −226.27.
# evmon compare galaxy.csv --config scenarios/comparisons/galaxy.yaml
columns: [velocity]
standardize: false
models:
  - name: two
    type: gaussian-mixture
    components: 2
    prior: &prior { mean: 20.82817, strength: 0.103557, shape: 1.28, rate: 7.4066 }
  - { name: three, type: gaussian-mixture, components: 3, prior: *prior }
  - { name: four, type: gaussian-mixture, components: 4, prior: *prior }
  - { name: five, type: gaussian-mixture, components: 5, prior: *prior }
