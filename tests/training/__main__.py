"""Make solvers/noise/network.npz anew. docs/algorithms/noise.md says what to install.

``python -m tests.training /usr/share`` reads the photographs that photographs.txt lists below that folder.
"""

import argparse
import multiprocessing
from pathlib import Path

import numpy as np

from solvers.noise.network import WEIGHTS
from tests.training.cases import Case, cases_of, cases_of_patterns
from tests.training.fit import fit_network

_NETWORKS = 4
_PATTERNS = 8  # they get as many shots as this many photographs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--shots", type=int, default=400, help="of each photograph")
    parser.add_argument("--output", default=str(WEIGHTS))
    options = parser.parse_args()
    names = Path(__file__).with_name("photographs.txt").read_text("utf-8").splitlines()
    if missing := [name for name in names if not (options.folder / name).is_file()]:
        parser.error(f"{options.folder} lacks {len(missing)} of the photographs, such as {missing[0]}")
    jobs = [(options.folder / name, seed, options.shots) for seed, name in enumerate(names)]
    with multiprocessing.get_context("spawn").Pool() as pool:
        parts = pool.starmap(cases_of, jobs)
        parts += pool.starmap(cases_of_patterns, [(seed, options.shots) for seed in range(_PATTERNS)])
    rows = [case for part in parts for case in part]
    cases = Case(*map(np.array, zip(*rows, strict=True)))
    networks = [fit_network(cases, seed) for seed in range(_NETWORKS)]
    np.savez(options.output, **{name: [weights[name] for weights in networks] for name in networks[0]})


if __name__ == "__main__":
    main()
