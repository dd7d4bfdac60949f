"""Times SciPy's solve_bvp on the two-point problems of a reference file. Prints one JSON object."""
import json
import re
import sys
import time

import numpy as np
from scipy.integrate import solve_bvp

NAMES = {name: getattr(np, name) for name in "exp sin cos log sqrt tanh pi".split()}


def compiled(text):
    """An expression of x and y, in which y[k] is the derivative of order k."""
    code = re.sub(r"\bu('*)", lambda found: f"y[{len(found[1])}]", text.replace("^", "**"))
    return eval(f"lambda x, y: {code}", dict(NAMES))


def run(case):
    low, high = case["domain"]
    order = max(map(len, re.findall(r"'+", case["equation"])))
    residual = compiled(case["equation"].split("=")[0])
    conditions = []
    for primes, place, value in re.findall(r"u('*)\(([^=]*)\)=([^,]*)", case["conditions"]):
        place, value = (compiled(text)(0, None) for text in (place, value))
        if not np.isclose(place, [low, high]).any():
            return None
        conditions.append((int(np.isclose(place, high)), len(primes), value))

    def slopes(x, y):
        # Each equation is linear in its highest derivative.
        x = np.maximum(x, 1e-300) if low == 0 else x
        rest = residual(x, [*y, 0.0])
        return np.vstack([*y[1:], rest / (rest - residual(x, [*y, 1e8])) * 1e8])

    mesh = np.linspace(low, high, 50)
    guess = np.polynomial.Polynomial.fit(mesh, compiled(case["guess"])(mesh, None) + 0 * mesh, 3)
    start = np.array([guess.deriv(k)(mesh) for k in range(order)])
    times = []
    for _ in range(3):
        began = time.perf_counter()
        result = solve_bvp(
            slopes, lambda *ends: [ends[side][k] - value for side, k, value in conditions], mesh, start, tol=1e-8, max_nodes=100000
        )
        times.append(time.perf_counter() - began)
    error = np.abs(result.sol(case["points"])[0] - case["u"]).max()
    return {"seconds": sorted(times)[1], "error": float(error)} if result.success else None


with open(sys.argv[1]) as file, np.errstate(all="ignore"):
    print(json.dumps({case["name"]: run(case) for case in json.load(file)["cases"]}))
