# evmon simulate clusters-3-5-7 | evmon replay - --config scenarios/fields/clusters.yaml
models:
  - {
      name: any-number,
      type: dirichlet-process-mixture,
      concentration: { shape: 1, rate: 2 },
      prior: &prior { strength: 0.1, rate: 0.1 },
    }
  - { name: three, type: gaussian-mixture, components: 3, prior: *prior }
