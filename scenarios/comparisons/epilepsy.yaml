# Seizures in the trial of Thall and Vail (1990), without subject 49. post is 1 after the baseline period, and
# treatedPost is treated × post. The evidence is −914.81.
target: seizures
standardize: false
models:
  - { type: poisson-panel, columns: [treated, treatedPost], slopes: [post], exposure: weeks, group: subject }
