# The built-in methods for any number of sets, run to one accuracy. Spheres with N near n are the hard cases.
problem: [ball, sphere, slab]
n: [50, 100]
N: [10, 25, 50, 100, 200]
stop: violation
eps: 1e-6
trials: 10
methods:
  - cycP
  - {name: cycP, omega: 1.5}
  - {name: cycP, order: shuffled}
  - andersonP
  - avgP
  - dykstra
  - CRM
  - cycDR
  - CDRlambda
  - rsetsDR
  - anchoredDR
  - avgDR
  - DR
  - malitskyTam
