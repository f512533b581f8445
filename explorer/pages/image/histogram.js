const BINS = 61

// The residuals that the browser holds, and the normal curve with their mean and spread.
export default ({residual, bars, xRange, yRange, label}) => {
  const [values] = residual.data.image
  if (values === undefined) return
  let count = 0, sum = 0, squares = 0
  for (const value of values) if (!Number.isNaN(value)) { count++; sum += value; squares += value * value }
  const mean = sum / count, spread = Math.sqrt(Math.max(squares / count - mean * mean, 0))
  const reach = Math.abs(mean) + 4 * spread || 1, width = 2 * reach / BINS
  const share = new Float64Array(BINS)
  for (const value of values) share[Math.floor((value + reach) / width)] += 1 / count
  const x = share.map((_, i) => (i + 0.5) * width - reach)
  const normal = x.map((at) => width * Math.exp(-(((at - mean) / spread) ** 2) / 2) / (spread * Math.sqrt(2 * Math.PI)))
  bars.data = {x, share, normal, width: x.map(() => width)}
  xRange.setv({start: -reach, end: reach})
  yRange.end = 1.15 * Math.max(...share)
  const stride = residual.data.dw[0] / values.shape[1], blocks = stride > 1 ? ` of ${stride} × ${stride} means` : ""
  label.text = `spread ${spread.toPrecision(3)}${blocks}; the line is a normal curve`
}
