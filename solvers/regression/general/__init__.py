"""Newton's method around the squared-loss solvers: logistic loss, penalty factors, signs and sparse X."""
