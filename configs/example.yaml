# A study of your own: edit this file and the two beside it. A config that names a .py file runs the code in it.
problem:
  - sphere
  - {name: my_problem.py:cones, angle: 0.03, label: narrow}
n: 20 # the dimension
N: [50, 200] # the number of sets
stop: violation # run until no set is further away than eps
eps: 1e-6
trials: 10
curves: true # for convergence plots
methods: # the first is the baseline
  - cycP
  - cycDR
  - {name: my_method.py:overshoot, factor: !sweep [1.2, 1.5, 1.8]}
