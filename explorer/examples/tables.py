"""The built-in regression problems."""

import numpy as np

from explorer.assets import ASSETS
from explorer.data import Predictors
from explorer.examples.example import Example
from solvers.arrays import Floats

_SIGNAL_TO_NOISE = 3.0
_MOST_CELLS = 10_000_000
_EDUCATION = ("grades 1–8", "some high school", "high school", "some college", "college", "master's", "PhD")


def diabetes() -> Predictors:
    *names, response = (columns := _read("diabetes"))
    return Predictors(
        np.column_stack([columns[name] for name in names]), columns[response], tuple(names), response
    )


def cancer() -> Predictors:
    columns = _read("wdbc")
    malignant = columns.pop("malignant")
    X = np.column_stack(list(columns.values()))
    return Predictors(X, malignant, tuple(columns), "diagnosis", classes=("benign", "malignant"))


def tecator() -> Predictors:
    columns = _read("tecator")
    fat = columns.pop("fat")
    return Predictors(
        np.column_stack(list(columns.values())),
        fat,
        tuple(f"{wavelength} nm" for wavelength in columns),
        "fat (%)",
        positions=np.linspace(850, 1050, len(columns)),
        position_label="wavelength (nm)",
    )


def election() -> Predictors:
    """Party identification, from two numbers and six factors. Each factor's first level is its baseline."""
    table = _read("anes96")
    scale = [str(point) for point in range(1, 8)]
    factors = {
        "own view": (table["selfLR"] - 1, scale),
        "view of Clinton": (table["ClinLR"] - 1, scale),
        "view of Dole": (table["DoleLR"] - 1, scale),
        "education": (table["educ"] - 1, _EDUCATION),
        "income": (np.digitize(table["income"], [12, 17, 21, 23]), ("", "$17k", "$30k", "$60k", "$90k")),
        "TV news": (np.digitize(table["TVnews"], [1, 4, 7]), ("", "1–3 days", "4–6 days", "daily")),
    }
    columns = [("age", "age", table["age"])]
    for factor, (codes, levels) in factors.items():
        columns += [(f"{factor}: {level}", factor, codes == i) for i, level in enumerate(levels) if i]
    columns.append(("town size", "town size", np.log1p(table["popul"])))
    names, groups, values = zip(*columns, strict=True)
    return Predictors(
        np.column_stack(values), table["PID"], names, "party (0 Democrat to 6 Republican)", groups
    )


def simulation(seed: int, size: int, columns: int, rho: float) -> Predictors:
    """The paper's (29): columns that all correlate by `rho`, and coefficients that alternate and decay."""
    if size * columns > _MOST_CELLS:
        raise ValueError(f"the simulation is limited to {_MOST_CELLS:,} cells (rows × columns).")
    rng = np.random.default_rng(seed)
    X = rng.standard_normal((size, columns))
    X *= np.sqrt(1 - rho)
    X += np.sqrt(rho) * rng.standard_normal((size, 1))
    j = np.arange(1, columns + 1)
    beta = (-1.0) ** j * np.exp(-(j - 1) / 10)
    spread = np.sqrt((1 - rho) * (beta @ beta) + rho * beta.sum() ** 2)
    y = X @ beta + spread / _SIGNAL_TO_NOISE * rng.standard_normal(size)
    return Predictors(X, y, tuple(f"x{i}" for i in j))


def _read(name: str) -> dict[str, Floats]:
    header, *rows = (ASSETS / "data" / f"{name}.csv").read_text("utf-8").splitlines()
    return dict(zip(header.split(","), np.loadtxt(rows, delimiter=",").T.copy(), strict=True))


TABLES: dict[str, Example[Predictors]] = {
    "diabetes": Example(
        "Diabetes",
        "Ten measurements on 442 patients, and how their disease progressed.",
        diabetes,
        {"penalty": "lasso", "lam1": 88, "lam2": 100, "delta": 200},
    ),
    "tecator": Example(
        "Tecator spectra",
        "The fat in 215 meat samples, from 100 neighbouring wavelengths.",
        tecator,
        {"penalty": "fused", "lam1": 0.13, "lam2": 0.2, "delta": 100},
    ),
    "election": Example(
        "US election survey, 1996",
        "Party identification from six factors, each of which enters as a group.",
        election,
        {"penalty": "group", "lam1": 3.2, "lam2": 2, "delta": 5},
    ),
    "cancer": Example(
        "Breast cancer (yes or no)",
        "Whether 569 tumours are malignant, from 30 measurements: a logistic fit.",
        cancer,
        {"penalty": "lasso", "loss": "logistic", "lam1": 0.13, "lam2": 0.1, "delta": 2},
    ),
    "simulation": Example(
        "Simulation (29)",
        "The paper's speed trial: correlated columns, and coefficients that decay.",
        simulation,
        {"penalty": "lasso", "lam1": 1, "lam2": 0.3, "delta": 3},
        {"seed": 0, "size": 100, "columns": 1000, "rho": 0.5},
    ),
}
