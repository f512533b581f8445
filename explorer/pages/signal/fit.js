import {chainFit} from "../../plots/formulas.js"
import {stepTrace} from "../../plots/trace.js"

const clamp = (value, {start, end}) => Math.min(Math.max(value, start), end)

// Redraws the fit: from the path if the page holds it, and else from the line that the server sent.
export default ({path, served, trace, calls, lam1, lam2, range, levels, legend, sloped}) => {
  if (sloped) return void (trace.data = served.data)
  if (!(lam1.value >= 0 && lam2.value >= 0) || lam1.value === null || lam2.value === null) return
  let {x, y} = served.data
  if (path.data.x.length > 0) {
    const {time} = path.data, [margin, refit] = path.tags
    const beta = chainFit(path.data, lam1.value, lam2.value, refit)
    ;({x, y} = stepTrace(path.data.x, beta, (i) => time[i] === Infinity, margin, [range.start, range.end]))
  }
  // Bokeh does not clip the overlay level, so the line is cut to the frame here.
  const side = (i) => x[i] < range.start ? -1 : x[i] > range.end ? 1 : 0
  y = y.map((value, i) => side(i) !== 0 && side(i - side(i)) === side(i) ? NaN : clamp(value, levels))
  x = x.map((at) => clamp(at, range))
  trace.data = {x, y}

  // A gain or a loss is what λ1 leaves away from zero, so without λ1 nothing is called.
  const called = lam1.value > 0 ? y : []
  calls.data = {
    x: Float64Array.from(called, (_, i) => x[i]),
    gain: Float64Array.from(called, (value) => value > 0 ? value : 0),
    loss: Float64Array.from(called, (value) => value < 0 ? value : 0),
  }
  for (const [column, item] of Object.entries(legend)) item.visible = calls.data[column].some(Boolean)
}
