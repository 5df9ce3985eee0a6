standardize: false
onChange: continue
models:
  - { name: five-clusters, type: gaussian-mixture, components: 5 }
