# The experiment of Araújo, Arefidamghani, Behling, Bello-Cruz, Iusem and Santos (docs/problems.md).
problem: ellipsoid
n: [10, 50, 100, 200]
N: [5, 10, 20, 50]
stop: gap
eps: 1e-6
max_iter: 50000
trials: 10
methods: [CRM, avgP]
