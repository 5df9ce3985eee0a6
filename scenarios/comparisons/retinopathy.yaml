# Do a patient's two eyes fail together? Data of the Diabetic Retinopathy Study (1976). The evidences are −846.00 and
# −851.09.
# evmon compare retinopathy_pairs.csv --config scenarios/comparisons/retinopathy.yaml
columns: &eyes [t1, d1, t2, d2]
standardize: false
models:
  - { name: dependent, type: weibull-copula, columns: *eyes }
  - { name: independent, type: weibull-copula, columns: *eyes, dependent: false }
