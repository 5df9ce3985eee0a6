# evmon simulate claims | evmon replay - --config scenarios/fields/claims.yaml
target: claims
models:
  - { name: by-age, type: poisson-regression, exposure: years }
  - { name: flat, type: poisson-regression, exposure: years, columns: [] }
