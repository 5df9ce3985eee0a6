# evmon simulate visits | evmon replay - --config scenarios/fields/visits.yaml
target: visits
models:
  - { name: by-patient, type: poisson-panel, group: patient }
  - { name: pooled, type: poisson-regression, columns: [dose], priorSd: 10 }
