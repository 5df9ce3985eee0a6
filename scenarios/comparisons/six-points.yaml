# Few enough points to sum over every allocation. The evidences are −16.846, −15.041 and −14.417.
# printf '%s\n' y -2.1 -1.4 -0.3 0.2 2.6 3.1 | evmon compare - --config scenarios/comparisons/six-points.yaml
columns: [y]
standardize: false
models:
  - { name: one, type: gaussian-mixture, components: 1, prior: &prior { mean: 0, strength: 0.1, shape: 2, rate: 1 } }
  - { name: two, type: gaussian-mixture, components: 2, prior: *prior }
  - { name: three, type: gaussian-mixture, components: 3, prior: *prior }
