"""Burgers' equation from sin 2πx + ½ sin πx on a uniform grid, by LSODA with a banded Jacobian.

usage: scipy_front.py NU N T RTOL POINTS   (POINTS: a JSON list of places)
Prints one JSON line, with the seconds of the integration and the final state at the places.
"""
import json
import sys
import time

import numpy as np
from scipy.integrate import LSODA

nu, n, end, rtol = float(sys.argv[1]), int(sys.argv[2]), float(sys.argv[3]), float(sys.argv[4])
x = np.linspace(0, 1, n + 2)
h = x[1]
u = np.zeros(n + 2)


def rhs(t, y):
    u[1:-1] = y
    left, right = u[:-2], u[2:]
    return nu / h**2 * (left - 2 * y + right) - (right - left) * (right + left) / (4 * h)


start = (np.sin(2 * np.pi * x) + np.sin(np.pi * x) / 2)[1:-1]
began = time.perf_counter()
solver = LSODA(rhs, 0, start, end, rtol=rtol, atol=rtol / 100, lband=1, uband=1)
while solver.status == "running":
    solver.step()
seconds = time.perf_counter() - began
u[1:-1] = solver.y
print(json.dumps({"seconds": seconds, "values": np.interp(json.loads(sys.argv[5]), x, u).tolist()}))
