# evmon simulate lifetimes | evmon replay - --config scenarios/fields/lifetimes.yaml
models:
  - { name: dependent, type: weibull-copula, columns: &pairs [time1, failed1, time2, failed2] }
  - { name: independent, type: weibull-copula, columns: *pairs, dependent: false }
