# Your own method and problem beside the built-in ones. A config that names a .py file runs the code in it.
problem:
  - ball
  - sphere
  - {name: my_problem.py:cones, angle: 0.3, label: narrow}
n: 50
N: [10, 25]
eps: 1e-6
trials: 5
methods:
  - cycDR
  - {name: cycDR, relaxation: 0.25}
  - my_method.py:overshoot
  - {name: my_method.py:overshoot, factor: 1.2, label: gentle}
