"""Write directions.txt and testdata/scipy.txt from SciPy, and print the figures that the tests quote.

Run it in the package's folder.
"""

import hashlib
import pathlib

import numpy as np
import scipy.stats
from scipy.stats import qmc

DIMS = 1024

data = np.load(pathlib.Path(scipy.stats.__file__).with_name("_sobol_direction_numbers.npz"))
with open("directions.txt", "w") as out:
    for poly, initial in zip(data["poly"][1:DIMS], data["vinit"][1:DIMS]):
        print(poly, *initial[: int(poly).bit_length() - 1], file=out)

sobol = qmc.Sobol(DIMS, scramble=False, bits=32)
print("direction numbers:", hashlib.sha256(sobol._sv.astype("<u4").tobytes()).hexdigest()[:32])
with open("testdata/scipy.txt", "w") as out:
    for index in (0, 1, 2, 3, 6, 63, 64, 100, 4095, 12345, 999999):
        if index > sobol.num_generated:
            sobol.fast_forward(index - sobol.num_generated)
        point = sobol.random(1)[0]
        for dim in (0, 1, 2, 7, 100, DIMS - 1):
            print(index, dim, int(point[dim] * 2**32), file=out)

SEEDS = 20000
errors = np.array(
    [np.prod(0.5 + qmc.Sobol(5, seed=seed).random(256), axis=1).mean() - 1 for seed in range(SEEDS)]
)
squares = errors**2
print("variance:", squares.mean(), "standard error:", squares.std() / SEEDS**0.5)
print("kurtosis:", (squares**2).mean() / squares.mean() ** 2)
