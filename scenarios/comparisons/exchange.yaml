# The first 2,967 daily returns of the Canadian dollar from 1975 (US Federal Reserve), as −100 × the change in the log of
# its price of a US dollar, with the priors of Geweke (1995). The evidences are 319.57 and 371.13.
columns: [return]
standardize: false
models:
  - { name: garch, type: garch, firstVariance: 0.049487 }
  - { name: stochastic, type: stochastic-volatility }
