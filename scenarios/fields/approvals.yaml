# evmon simulate approvals | evmon replay - --config scenarios/fields/approvals.yaml
target: approved
models:
  - { name: probit, type: probit-regression, prior: g }
  - { name: logit, type: logistic-regression, prior: g }
  - { name: income-alone, type: probit-regression, prior: g, columns: [income] }
