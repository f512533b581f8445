"""Other logistic and sparse lasso paths. Each gives coefficients, intercepts and the seconds of its call."""

import select
import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy import sparse

_GLMNET = """
suppressMessages(library(glmnet))
glmnet.control(fdev = 0, devmax = 1)
a <- commandArgs(TRUE); n <- as.integer(a[2]); p <- as.integer(a[3]); entries <- as.integer(a[4])
f <- file(a[1], "rb"); take <- function(k) readBin(f, "double", k)
X <- if (entries) sparseMatrix(i = take(entries), j = take(entries), x = take(entries), dims = c(n, p),
                               index1 = FALSE) else matrix(take(n * p), n)
y <- take(n); lams <- take(1000); close(f)
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  asked <- as.numeric(strsplit(line, " ")[[1]])
  start <- Sys.time()
  fit <- suppressWarnings(glmnet(X, y, family = a[5], lambda = lams[1:asked[2]] / n, standardize = FALSE,
                                 thresh = asked[1], maxit = 3e5))
  seconds <- as.numeric(Sys.time() - start, units = "secs")
  found <- summary(fit$beta)
  writeBin(c(length(fit$a0), unname(fit$a0), found$j - 1, found$i - 1, found$x), paste0(a[1], ".out"))
  cat(seconds, "\\n"); flush(stdout())
}
"""


class Glmnet:
    """An R process that holds one problem, and times glmnet itself at each accuracy that it is sent."""

    def __init__(self, X, y, lams, logistic):
        self.folder = tempfile.TemporaryDirectory()
        self.data, script = Path(self.folder.name) / "data", Path(self.folder.name) / "time.R"
        table = X.tocoo() if sparse.issparse(X) else None
        parts = [X.ravel("F")] if table is None else [table.row, table.col, table.data]
        np.concatenate([*parts, y, lams]).tofile(self.data)
        script.write_text(_GLMNET)
        sizes = map(str, (*X.shape, 0 if table is None else table.nnz))
        command = ["Rscript", script, self.data, *sizes, "binomial" if logistic else "gaussian"]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __call__(self, X, y, lams, accuracy, patience=None):
        """After `patience` seconds R is ended, and no coefficients are returned."""
        print(accuracy, len(lams), file=self.process.stdin, flush=True)
        if not select.select([self.process.stdout], [], [], patience)[0]:
            self.process.kill()
            return np.empty((0, X.shape[1])), np.empty(0), patience
        if not (line := self.process.stdout.readline()):
            raise ImportError("R could not run glmnet")
        found = np.fromfile(f"{self.data}.out")
        points = int(found[0])
        rows, columns, values = found[1 + points :].reshape(3, -1)
        betas = np.zeros((points, X.shape[1]))
        betas[rows.astype(int), columns.astype(int)] = values
        return betas, found[1 : 1 + points], float(line)

    def close(self):
        self.process.kill()
        self.process.wait()
        self.folder.cleanup()


def adelie(X, y, lams, accuracy):
    import adelie as ad

    options = {"early_exit": False, "progress_bar": False, "max_iters": 3 * 10**5}
    start = time.perf_counter()
    state = ad.grpnet(
        X, ad.glm.binomial(y), lmda_path=lams / len(y), tol=accuracy, irls_tol=accuracy, **options
    )
    seconds = time.perf_counter() - start
    return state.betas.toarray(), state.intercepts, seconds


def skglm(X, y, lams, accuracy):
    from skglm import SparseLogisticRegression

    model = SparseLogisticRegression(tol=accuracy, max_iter=100, warm_start=True)
    betas, intercepts, start = [], [], time.perf_counter()
    for lam in lams:
        model.alpha = lam / len(y)
        model.fit(X, y)
        betas.append(model.coef_[0].copy())
        intercepts.append(np.ravel(model.intercept_)[0])
    return np.array(betas), np.array(intercepts), time.perf_counter() - start


def celer(X, y, lams, accuracy):
    from celer import celer_path

    # Its way to centre sparse columns.
    centring = {"X_offset": np.asarray(X.mean(axis=0)).ravel(), "X_scale": np.ones(X.shape[1])}
    options = {"tol": accuracy / 2, "max_iter": 1000, "prune": True}
    start = time.perf_counter()
    betas = celer_path(X, y - y.mean(), "lasso", alphas=lams / len(y), **centring, **options)[1].T
    return betas, np.zeros(len(lams)), time.perf_counter() - start
