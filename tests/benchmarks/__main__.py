"""``python -m tests.benchmarks [suite ...]``: print Markdown tables of speed relative to peers.

A suite is a module of this package whose ``run()`` yields `harness.Row`s, or whose ``report()`` prints
tables of its own. ``suite:part`` takes the rows from that function in place of ``run``.
"""

import argparse
import importlib

from tests.benchmarks.harness import print_table

SUITES = (
    "chain",
    "changes",
    "grid",
    "isotropic",
    "trend",
    "graph",
    "graph_choice",
    "cycle",
    "regression",
    "logistic",
    "penalties",
    "choosing",
    "denoising",
    "workbooks",
    "browser",
    "classroom",
)


def main():
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description="Time against peers.")
    parser.add_argument("suites", nargs="*", metavar="suite", help=f"{', '.join(SUITES)} (default: all)")
    names = parser.parse_args().suites or SUITES
    for name in names:
        if name.partition(":")[0] not in SUITES:
            parser.error(f"unknown suite {name!r}: choose from {', '.join(SUITES)}")
    for name in names:
        module, _, part = name.partition(":")
        try:
            suite = importlib.import_module(f"tests.benchmarks.{module}")
        except ModuleNotFoundError as error:
            parser.error(f"{error}. The peers install with: pip install -e '.[bench]'")
        if not part and hasattr(suite, "report"):
            suite.report()
        elif hasattr(suite, part or "run"):
            print_table(name, getattr(suite, part or "run")())
        else:
            parser.error(f"the suite {module} has no part {part!r}")


if __name__ == "__main__":
    main()
