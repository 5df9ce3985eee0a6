standardize: false
onChange: continue
target: y
models:
  - { name: exact, type: linear-regression, noiseSd: 1, priorSd: 1 }
  - { name: sgais, type: linear-regression, noiseSd: 1, priorSd: 1, engine: sgais }
