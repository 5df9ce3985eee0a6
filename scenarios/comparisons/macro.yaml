# The first 200 quarters of seven US series from FRED-QD (McCracken and Ng), as 4 × log, but the interest rate ÷ 100.
# No model scores the first four. The evidences are 3009.358, 3054.509, 3061.472 and 3065.573.
standardize: false
models:
  - &levels {
      name: one,
      type: vector-autoregression,
      order: 1,
      ownLag: 1,
      lagSd: 10,
      interceptSd: 1000,
      noiseScale: 0.0004,
    }
  - { <<: *levels, name: two, order: 2 }
  - { <<: *levels, name: three, order: 3 }
  - { <<: *levels, name: four, order: 4 }
