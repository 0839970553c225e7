# Table 2 of Borwein and Tam, under both protocols (docs/protocols.md).
problem: ball
protocol: [stated, reconstructed]
n: [100, 200, 500, 1000]
N: [10, 20, 50, 100, 200, 500, 1000, 1100, 1200, 1500, 2000]
eps: 1e-6
trials: 10
