# Eight harvests of 43 Philippine farms (International Rice Research Institute), with the output and the four inputs as
# logs. The evidence is −118.643.
target: PROD
standardize: false
models:
  - { type: stochastic-frontier, columns: [AREA, LABOR, NPK, OTHER], group: FMERCODE }
