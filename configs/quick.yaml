# A corner of Tables 1 and 3 that runs in seconds.
problem: [ball, sphere]
protocol: [stated, reconstructed]
n: [100, 200]
N: [10, 20, 50]
eps: 1e-3
trials: 10
