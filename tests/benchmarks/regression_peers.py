"""Other lasso paths. Each takes standardised data and an accuracy, and gives coefficients and seconds.

Only the peer's own call is timed: it is given the layout it likes, and has nothing to standardise.
"""

import subprocess
import tempfile
import time
from pathlib import Path

import numpy as np

_GLMNET = """
suppressMessages(library(glmnet))
a <- commandArgs(TRUE); n <- as.integer(a[2]); p <- as.integer(a[3])
f <- file(a[1], "rb"); X <- matrix(readBin(f, "double", n * p), n); y <- readBin(f, "double", n)
lams <- readBin(f, "double", 1000); close(f)
invisible(glmnet(X[, 1:5], y))
input <- file("stdin", "r")
while (length(line <- readLines(input, 1))) {
  start <- Sys.time()
  fit <- glmnet(X, y, lambda = lams / n, standardize = FALSE, intercept = FALSE,
                thresh = as.numeric(line), maxit = 1e7)
  seconds <- as.numeric(Sys.time() - start, units = "secs")
  writeBin(as.vector(as.matrix(fit$beta)), paste0(a[1], ".out"))
  cat(seconds, "\\n"); flush(stdout())
}
"""


def _timed(call):
    start = time.perf_counter()
    result = call()
    return result, time.perf_counter() - start


def descent(X, y, lams, accuracy):
    from sklearn.linear_model import lasso_path

    # Its tolerance is on the gap over ‖y‖².
    result, seconds = _timed(lambda: lasso_path(X, y, alphas=lams / len(y), tol=accuracy / 2, max_iter=10**6))
    return result[1].T, seconds


def lars(X, y, lams, accuracy):
    from sklearn.linear_model import lars_path

    # It stops within a fixed distance of alpha_min, so y is scaled up to make that distance negligible.
    scale, gram = 1e6, "auto" if len(y) > X.shape[1] else None
    alphas = scale * lams / len(y)
    (knots, _, betas), seconds = _timed(
        lambda: lars_path(X, scale * y, Gram=gram, method="lasso", alpha_min=alphas[-1], max_iter=10**4)
    )
    result = np.zeros((len(lams), X.shape[1]))
    for j in np.flatnonzero(betas.any(axis=1)):
        result[:, j] = np.interp(-alphas, -knots, betas[j]) / scale
    return result, seconds


def celer(X, y, lams, accuracy):
    from celer import celer_path

    result, seconds = _timed(
        lambda: celer_path(X, y, "lasso", alphas=lams / len(y), tol=accuracy / 2, max_iter=1000, prune=True)
    )
    return result[1].T, seconds


def adelie(X, y, lams, accuracy, groups=None, sweeps=10**7):
    import adelie as ad

    options = {"intercept": False, "early_exit": False, "progress_bar": False, "max_iters": sweeps}
    state, seconds = _timed(
        lambda: ad.grpnet(
            X, ad.glm.gaussian(y), groups=groups, lmda_path=lams / len(y), tol=accuracy, **options
        )
    )
    return state.betas.toarray(), seconds


class Glmnet:
    """An R process that holds one problem, and times glmnet itself at each accuracy that it is sent."""

    def __init__(self, X, y, lams):
        self.folder = tempfile.TemporaryDirectory()
        self.data, script = Path(self.folder.name) / "data", Path(self.folder.name) / "time.R"
        np.concatenate([X.ravel("F"), y, lams]).tofile(self.data)
        script.write_text(_GLMNET)
        command = ["Rscript", script, self.data, *map(str, X.shape)]
        self.process = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)

    def __call__(self, X, y, lams, accuracy):
        print(accuracy, file=self.process.stdin, flush=True)
        if not (line := self.process.stdout.readline()):
            raise ImportError("R could not run glmnet")
        return np.fromfile(f"{self.data}.out").reshape(-1, X.shape[1]), float(line)

    def close(self):
        self.process.kill()
        self.process.wait()
        self.folder.cleanup()


def glmnet_coefficients(X, y, strength, alpha):
    """The intercept and coefficients of glmnet with its own standardisation, at one lambda."""
    program = (
        "d <- as.matrix(read.table(file('stdin')));"
        f"fit <- glmnet::glmnet(d[, -1], d[, 1], lambda = {strength}, alpha = {alpha}, thresh = 1e-20);"
        "cat(format(as.vector(coef(fit)), digits = 15))"
    )
    table = "\n".join(" ".join(map(str, row)) for row in np.column_stack([y, X])) + "\n"
    done = subprocess.run(["Rscript", "-e", program], input=table, capture_output=True, text=True)
    if done.returncode:
        raise ImportError("R could not run glmnet")
    return np.array(done.stdout.split(), float)
