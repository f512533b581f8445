"""What visitors do, most likely first, as work without a browser. `precompile` runs it.

It is in two shares that use different solvers, so that two processes seldom compile the same kernel.
"""

import io
from collections.abc import Callable, Iterator
from contextlib import redirect_stderr
from functools import partial
from typing import Any

import numpy as np

import solvers
from explorer.analysis.penalties import PENALTIES
from explorer.examples.tables import TABLES
from explorer.menu import PAGES
from explorer.pages.lessons import catalogue
from explorer.pages.state import PageState
from explorer.runtime.dispatcher import Dispatcher

Use = Callable[[], Any]
_PATIENCE_SECONDS = 600
_STEPS = np.repeat([2.0, 9, 4, 20], 40) + np.random.default_rng(0).normal(size=160)


def visit(page: str, upload: np.ndarray | bytes | None = None, **fields: str) -> None:
    """Open a page as a link with `fields` would, and let it finish its work."""
    chosen, dispatcher = PAGES[page], Dispatcher()
    state = chosen.state(dispatcher, *[fields] * (chosen.selector is not None))
    state.read_url(fields)
    with redirect_stderr(io.StringIO()):  # The server says for itself when it is kept waiting.
        state.start()
        if upload is not None and isinstance(state, PageState) and state.uploads:
            if isinstance(upload, np.ndarray):
                np.save(buffer := io.BytesIO(), upload)
                state.uploads.take("data.npy", buffer.getvalue())
            else:
                state.uploads.take("data.csv", upload)
        dispatcher.settle(_PATIENCE_SECONDS)
        if isinstance(state, PageState):
            for label, export in state.exports().items():
                if "Figure" not in label:  # Figures use no kernel of their own, and are slow to draw.
                    export.make(lambda _: False)
    state.stop()


def large_graph() -> None:
    """Only a graph with many edges gets the iterative solver."""
    nodes = np.arange(120 * 120).reshape(120, 120)
    edges = np.concatenate([np.c_[grid[1:].ravel(), grid[:-1].ravel()] for grid in (nodes, nodes.T)])
    y = np.resize(_STEPS, nodes.size)
    solvers.graph_fusion_bound(y, edges)
    fit = solvers.fused_lasso_graph(y, edges, 0, solvers.choose_graph_penalty(y, edges).lam2)
    solvers.fused_lasso_graph(y, edges, 0, 20, warm_start=fit)


def signals_and_lessons() -> Iterator[Use]:
    weighted = "\n".join(["value,w", *(f"{y},{1 + i % 2}" for i, y in enumerate(_STEPS))]).encode()
    yield partial(visit, "signal", changes="1")
    for lesson in catalogue.FILES:
        yield partial(visit, "lessons", lesson=lesson)
    yield partial(visit, "signal", example="figure7", mode="cycle")
    yield partial(visit, "signal", weighted, example="typed")
    yield partial(visit, "signal", example="nile", penalty="trend")
    for method in "sure", "twofold":
        yield partial(visit, "signal", example="nile", lower="criterion", method=method, sparse="1")
    yield partial(visit, "image", example="plus", size="12", mode="cycle", split="1")
    yield partial(visit, "graph", example="village", mode="cycle", split="1")
    yield partial(visit, "graph")
    yield large_graph


def images_and_regressions() -> Iterator[Use]:
    rng = np.random.default_rng(0)
    yield partial(visit, "image", example="blocks", size="128", lower="criterion")
    yield partial(visit, "regression")
    yield partial(
        visit, "image", rng.poisson(abs(np.add.outer(_STEPS, _STEPS))[..., None] * [1, 2, 3]), example="typed"
    )
    yield partial(visit, "image", example="plus", penalty="isotropic")
    for example in TABLES:
        yield partial(visit, "regression", example=example, columns="120")
    for penalty in PENALTIES:
        yield partial(visit, "regression", penalty=penalty)
        yield partial(visit, "regression", penalty=penalty, mode="cycle")
    volume = rng.normal(size=(4, 40, 40)) + _STEPS[20:60]
    volume[0, 0, 0] = np.nan
    yield partial(visit, "image", volume[:, :, :32].repeat(2, axis=0), example="typed")
    yield partial(solvers.isotropic_tv, volume, 1.0)
    yield partial(visit, "image", example="plus", lower="criterion", method="twofold", refit="1")
    yield partial(solvers.fused_lasso, rng.normal(size=(1024, 1024)), 0, 4.0)


SHARES = (signals_and_lessons, images_and_regressions)
