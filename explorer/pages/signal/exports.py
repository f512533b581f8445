"""The Signal page's downloads. Each is computed afresh from the sliders' values at the click."""

from explorer.analysis.models import group_labels
from explorer.analysis.segment import SIGNAL_MODELS, levels
from explorer.files import snippets
from explorer.pages.signal.prepared import PreparedSignal
from explorer.pages.source.state import DataSource
from explorer.runtime.downloads import Export
from solvers.arrays import Floats, Ints

_BASES_IN_A_MEGABASE = 10**6


def signal_exports(
    source: DataSource[PreparedSignal], penalty: str, lam1: float, lam2: float, refit: bool
) -> dict[str, Export]:
    from explorer.files import results

    assert source.prepared is not None
    signal, path, stem, model = (
        source.prepared.signal,
        source.prepared.path,
        source.stem,
        SIGNAL_MODELS[penalty],
    )
    unit = 1 if source.uploaded else _BASES_IN_A_MEGABASE

    def fitted() -> tuple[Floats, Ints]:
        fit = path.at(lam1, lam2) if model.fused else model.solve(signal, lam1, lam2)
        if not fit.converged:
            raise ValueError(f"the fit is not certified (gap {fit.gap:.2g}); subtract the data's offset")
        return levels(signal, fit, refit), group_labels(fit)

    def segments(kind: str) -> Export:
        return Export(
            f"{stem}-segments.{kind}", lambda _: results.segments(signal, *fitted(), kind, stem, unit=unit)
        )

    exports = {
        "Fit and groups (CSV)": Export(f"{stem}-fit.csv", lambda _: results.fit_csv(signal, *fitted()))
    }
    if model.fused:
        exports["Segments (CSV)"] = segments("csv")
        if signal.chain_names and not signal.dates:
            exports |= {"Segments (SEG)": segments("seg"), "Segments (BED)": segments("bed")}
        exports["Fusion events: the whole path (CSV)"] = Export(
            f"{stem}-events.csv", lambda _: results.events_csv(signal, path)
        )
        code = snippets.script(
            source.code,
            f"fit = solvers.fused_lasso(data.y, {lam1!r}, {lam2!r}, "
            "weights=data.weights, breaks=data.breaks)",
            "result = solvers.refit(data.y, fit, data.weights)" if refit else "result = fit.beta",
        )
    else:
        call = f"result = SIGNAL_MODELS[{penalty!r}].solve(data, {lam1!r}, {lam2!r}).beta"
        code = snippets.script(
            source.code, call, imports="from explorer.analysis.segment import SIGNAL_MODELS"
        )
    return {**exports, "Python that reproduces it": Export(f"{stem}-fit.py", lambda _: code)}
