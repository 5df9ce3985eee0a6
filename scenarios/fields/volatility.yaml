# evmon simulate volatility | evmon replay - --config scenarios/fields/volatility.yaml
# The default priors are for returns in per cent.
standardize: false
models:
  - { name: garch, type: garch }
  - { name: stochastic, type: stochastic-volatility }
