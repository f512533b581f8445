"""The models of values on a graph. A solver is called as ``solve(y, edges, lam1, lam2)``."""

import solvers
from explorer.analysis.models import FUSED_GRAPH, Model

GRAPH_MODELS = {
    "fused": Model("Fused lasso", FUSED_GRAPH, solvers.fused_lasso_graph, ("lam1", "lam2"), fused=True),
}
