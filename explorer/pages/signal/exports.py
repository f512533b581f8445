"""What the Signal page can hand over. Each is computed afresh from the sliders' values at the click."""

from typing import Any

import solvers
from explorer.files import snippets
from explorer.runtime.state import Export

_BASES_IN_A_MEGABASE = 10**6


def signal_exports(state: Any) -> dict[str, Export]:
    from explorer.files import results

    signal, path, stem, source = state.prepared.signal, state.prepared.path, state.stem, state.source()
    lam1, lam2, refit = state.lam1, state.lam2, state.refit
    unit = 1 if state.uploaded else _BASES_IN_A_MEGABASE

    def fitted() -> tuple[Any, Any]:
        fit = path.at(lam1, lam2)
        if not fit.converged:
            raise ValueError(f"the fit is not certified (gap {fit.gap:.2g}); subtract the data's offset")
        return solvers.refit(signal.y, fit, signal.weights) if refit else fit.beta, fit.groups

    def segments(kind: str) -> Export:
        return Export(
            f"{stem}-segments.{kind}", lambda _: results.segments(signal, *fitted(), kind, stem, unit=unit)
        )

    code = snippets.script(
        source,
        f"fit = solvers.fused_lasso(data.y, {lam1!r}, {lam2!r}, weights=data.weights, breaks=data.breaks)",
        "result = solvers.refit(data.y, fit, data.weights)" if refit else "result = fit.beta",
    )
    genome = {"Segments (SEG)": segments("seg"), "Segments (BED)": segments("bed")}
    return {
        "Fit and groups (CSV)": Export(f"{stem}-fit.csv", lambda _: results.fit_csv(signal, *fitted())),
        "Segments (CSV)": segments("csv"),
        **(genome if signal.chain_names and not signal.dates else {}),
        "Fusion events: the whole path (CSV)": Export(
            f"{stem}-events.csv", lambda _: results.events_csv(signal, path)
        ),
        "Python that reproduces it": Export(f"{stem}-fit.py", lambda _: code),
    }
