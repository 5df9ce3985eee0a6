# Days in New York by ozone, temperature and month, as Marin and Robert (2014) count them. Every input is an indicator:
# of high ozone, of high temperature, of each month after May, and of each pair of those. The evidence is −66.507.
target: count
standardize: false
models:
  - { name: pairs, type: poisson-regression, prior: g }
