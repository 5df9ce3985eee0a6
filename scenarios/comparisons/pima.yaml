# Does age help to predict diabetes? Data of Smith et al. (1988), with the priors of Grzegorczyk, Aderhold and Husmeier
# (2017). The evidences are −257.233 and −259.857.
# evmon compare pima532.csv --config scenarios/comparisons/pima.yaml
target: diabetes
standardize: false
normalize: [npreg, glu, bmi, ped, age]
models:
  - { name: without-age, type: logistic-regression, columns: [npreg, glu, bmi, ped], priorSd: 10 }
  - { name: with-age, type: logistic-regression, columns: [npreg, glu, bmi, ped, age], priorSd: 10 }
