// The solvers' formulas that run in the browser, so that a drag needs no server.

export function softThreshold(value, lam1) {
  return value > lam1 ? value - lam1 : value < -lam1 ? value + lam1 : value * 0
}

// The fused lasso on a chain, from its fusion path. The edge after point i has fused once
// time[i] <= lam2, and until then pulls with sign[i]; the last point's time is infinite.
// With `refit`, a group that λ1 has not set to zero gets its mean.
export function chainFit({y, weight, time, sign}, lam1, lam2, refit = false) {
  const beta = new Float64Array(y.length)
  let start = 0, total = 0, mass = 0, leftSign = 0
  for (let i = 0; i < y.length; i++) {
    const w = weight === undefined ? 1 : weight[i]
    total += w * (y[i] - y[start])  // measured from the group's first value, to keep digits under an offset
    mass += w
    if (time[i] > lam2) {
      const value = y[start] + (total + lam2 * (sign[i] - leftSign)) / mass
      const kept = softThreshold(value, lam1), zeroed = kept === 0 && lam1 > 0
      beta.fill(refit && !zeroed ? y[start] + total / mass : kept, start, i + 1)
      start = i + 1
      total = mass = 0
      leftSign = sign[i]
    }
  }
  return beta
}
