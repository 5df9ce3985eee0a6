# Which Swiss banknotes are counterfeit? Data of Flury and Riedwyl (1988). The evidences are −55.638 and −56.142.
# evmon compare swiss-banknotes.csv --config scenarios/comparisons/banknotes.yaml
target: y
standardize: false
models:
  - { name: probit, type: probit-regression, prior: g, intercept: false }
  - { name: logit, type: logistic-regression, prior: g, intercept: false }
