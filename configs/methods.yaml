# Every built-in method with exact projections. Spheres with N near n are the hard cases.
problem: [ball, sphere]
n: [50, 100]
N: [10, 25, 50, 100, 200]
eps: 1e-6
trials: 10
methods: [cycDR, DR, avgDR, cycP, avgP, dykstra, anchoredDR, CRM]
