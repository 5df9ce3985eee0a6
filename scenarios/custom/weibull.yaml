# evmon simulate log-normal | evmon replay - --config scenarios/custom/weibull.yaml
models:
  - { name: weibull, module: ./weibull.js }
  - { name: normal, type: gaussian }
