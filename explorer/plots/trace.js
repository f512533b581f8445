// The browser's twin of trace.py, for signals whose whole path is in the page.

const COLUMNS = 1500

function searchSorted(x, value, low = 0, high = x.length) {
  while (low < high) {
    const middle = (low + high) >>> 1
    if (x[middle] < value) low = middle + 1
    else high = middle
  }
  return low
}

// `endsChain(i)` says whether point i is the last of its chain.
export function stepTrace(x, beta, endsChain, margin, [from, to]) {
  const first = Math.max(searchSorted(x, from) - 1, 0)
  const stop = Math.min(searchSorted(x, to) + 1, x.length)
  let jumps = 0
  for (let i = first + 1; i < stop; i++) jumps += beta[i] !== beta[i - 1]
  const crowded = jumps > COLUMNS
  const opensColumn = new Uint8Array(crowded ? x.length + 1 : 0)
  if (crowded) {
    const low = x[first + 1], high = x[stop - 2]
    for (let c = 0; c <= COLUMNS; c++) opensColumn[searchSorted(x, low + (high - low) * c / COLUMNS, first, stop)] = 1
    opensColumn[stop - 1] = 1
  }

  const xs = [], ys = []
  const add = (at, value) => { xs.push(at); ys.push(value) }
  let start = first, lowest = Infinity, highest = -Infinity
  for (let i = first; i < stop; i++) {
    lowest = Math.min(lowest, beta[i])
    highest = Math.max(highest, beta[i])
    const closes = endsChain(i)
    if (!(closes || i === stop - 1 || (crowded ? opensColumn[i + 1] : beta[i + 1] !== beta[i]))) continue
    const opens = start === 0 || endsChain(start - 1)
    const left = opens ? x[start] - margin : (x[start - 1] + x[start]) / 2
    const right = closes ? x[i] + margin : (x[i] + x[i + 1]) / 2
    if (opens) add(left, NaN)
    add(left, beta[start])
    if (crowded) {
      add((left + right) / 2, lowest)
      add((left + right) / 2, highest)
    }
    add(right, beta[i])
    if (closes) add(right, NaN)
    start = i + 1
    lowest = Infinity
    highest = -Infinity
  }
  return {x: Float64Array.from(xs), y: Float64Array.from(ys)}
}
