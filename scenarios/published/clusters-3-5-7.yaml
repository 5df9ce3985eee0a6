standardize: false
onChange: continue
history: 100000
models:
  - { name: three, type: gaussian-mixture, components: 3 }
  - { name: five, type: gaussian-mixture, components: 5 }
  - { name: seven, type: gaussian-mixture, components: 7 }
