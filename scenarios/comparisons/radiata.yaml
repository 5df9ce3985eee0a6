# Does density or resin-adjusted density explain the strength of radiata pine? Data of Williams (1959), with the priors
# of Grzegorczyk, Aderhold and Husmeier (2017). The evidences are −310.507 and −301.650.
# evmon compare radiata_pine.csv --config scenarios/comparisons/radiata.yaml
target: strength
standardize: false
centre: [density, adj_density]
models:
  - name: density
    type: linear-regression
    columns: [density]
    prior: &noise { shape: 3, rate: 180000 }
    coefficients:
      # Precisions of 0.06 and 6, in units of the noise.
      intercept: &intercept { mean: 3000, sd: 4.0824829046 }
      density: &slope { mean: 185, sd: 0.4082482905 }
  - name: adjusted
    type: linear-regression
    columns: [adj_density]
    prior: *noise
    coefficients: { intercept: *intercept, adj_density: *slope }
