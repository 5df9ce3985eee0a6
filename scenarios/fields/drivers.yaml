# evmon simulate drivers | evmon replay - --config scenarios/fields/drivers.yaml
models:
  - { name: any-graph, type: sparse-var }
  - { name: chain, type: sparse-var, edges: [price -> price, price -> orders, orders -> returns] }
  - { name: dense, type: vector-autoregression }
  - { name: around-a-trend, type: vector-autoregression, trend: true }
