# evmon simulate drivers | evmon replay - --config scenarios/fields/drivers.yaml
# A sparse VAR has one noise variance for all series, so scaling each by its own spread would count against it.
standardize: false
models:
  - { name: any-graph, type: sparse-var }
  - { name: chain, type: sparse-var, edges: [price -> price, price -> orders, orders -> returns] }
  - { name: dense, type: vector-autoregression }
  - { name: around-a-trend, type: vector-autoregression, trend: true }
