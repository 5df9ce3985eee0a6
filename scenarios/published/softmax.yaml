standardize: false
onChange: continue
target: y
models:
  - { name: softmax, type: logistic-regression, priorSd: 1 }
