import {chainFit} from "../../plots/formulas.js"
import {stepTrace} from "../../plots/trace.js"
import {Chart, themed} from "./chart.js"
import {bracket, counted, ladderStatus, start} from "./page.js"

// A rung's value at every point: it is straight between its corners.
function alongCorners(x, {corners, values}) {
  const beta = new Float64Array(x.length)
  corners.forEach((from, k) => {
    const to = corners[k + 1] ?? from, slope = x[to] === x[from] ? 0 : (values[k + 1] - values[k]) / (x[to] - x[from])
    for (let i = from; i <= to; i++) beta[i] = values[k] + slope * (x[i] - x[from])
  })
  return beta
}

start((page, part) => {
  const {path, rungs, detected, margin} = part, {x} = path, lams = rungs?.map(({lam}) => lam)
  const last = new Uint8Array(x.length)
  for (const first of [...part.breaks, x.length]) last[first - 1] = 1
  const chart = new Chart(page, "Data and fit", part.xAxis, part.yAxis, (pen) => pen.dots(path, themed("data")))
  chart.zoomable()
  const lam1 = part.lam1 && page.slider("λ₁", part.lam1), lam2 = page.slider("λ₂", part.lam2, lams)
  const refit = rungs ? null : page.checkbox("Refit: give each group its mean", part.refit)
  const changes = detected && page.checkbox("Detected changes (blue)", true)
  const steps = (beta) => stepTrace(x, beta, (i) => last[i] === 1, margin, chart.xAxis.range)

  function exact() {
    const beta = chainFit(path, lam1.value, lam2.value, refit.checked)
    const segments = beta.reduce((sum, value, i) => sum + (last[i] || value !== beta[i + 1]), 0)
    page.say(true, "Exact fit", counted(segments, "segment"))
    return steps(beta)
  }

  function fromLadder() {
    const [below, share] = bracket(lams, lam2.value), pair = rungs.slice(below, below + (share > 0 ? 2 : 1))
    const [low, high = low] = pair.map((rung) => alongCorners(x, rung)), line = {x: [], y: []}
    for (const i of Uint32Array.from(new Set(pair.flatMap(({corners}) => [...corners]))).sort()) {
      line.x.push(x[i], ...last[i] ? [x[i]] : [])
      line.y.push(low[i] + share * (high[i] - low[i]), ...last[i] ? [NaN] : [])
    }
    page.say(share === 0, ladderStatus(lams, below, share))
    return line
  }

  return () => chart.draw((pen) => {
    if (changes?.checked) pen.line(steps(detected), themed("detected"), 4)
    pen.line(chart.fit = rungs ? fromLadder() : exact(), themed("fit"))
  })
})
