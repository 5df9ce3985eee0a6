# evmon simulate decisions | evmon replay - --config scenarios/fields/decisions.yaml
models:
  - { name: simple, type: linear-ballistic-accumulator, columns: [correct, seconds] }
  - { name: by-condition, type: linear-ballistic-accumulator, columns: [correct, seconds], condition: condition }
