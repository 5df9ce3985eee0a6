# evmon simulate farms | evmon replay - --config scenarios/fields/farms.yaml
target: harvest
models:
  - { name: frontier, type: stochastic-frontier, group: farm, priorSd: 2 }
  - { name: line, type: linear-regression, columns: [land, labour] }
