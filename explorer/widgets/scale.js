// The browser's side of scale.py. A scale is [low, high, steps].

export function positionOf([low, high, steps], value) {
  if (!(value > 0)) return 0
  const exact = low === 0
    ? steps * value / high
    : 1 + (steps - 1) * (Math.log(value) - Math.log(low)) / Math.log(high / low)
  return Math.min(Math.max(Math.round(exact), 1), steps)
}

// The value with the fewest digits that belongs to `position`. The top is never below `high`.
export function valueAt(scale, position) {
  const [low, high, steps] = scale
  if (position === 0) return 0
  const exact = low === 0 ? high * position / steps : low * (high / low) ** ((position - 1) / (steps - 1))
  if (position === steps) return Number((high * 1.005).toPrecision(3))
  for (let digits = 1; digits < 17; digits++) {
    const value = Number(exact.toPrecision(digits))
    if (positionOf(scale, value) === position) return value
  }
  return exact
}
