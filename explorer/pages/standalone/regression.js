import {rangeOf} from "./axis.js"
import {Chart, themed} from "./chart.js"
import {bracket, counted, element, short, start} from "./page.js"

const MOST_LISTED = 200

start((page, part) => {
  const {lams, intercepts, names, colours, scales, y, profile} = part, [lowest, highest] = part.lam.scale
  const column = (matrix, length, j) => matrix.subarray(j * length, (j + 1) * length)
  const paths = names.map((_, j) => column(part.betas, lams.length, j))
  const scaled = paths.map((path, j) => path.map((value) => value * scales[j]))
  const sizes = {label: part.standardized ? "standardised coefficient" : "coefficient", range: rangeOf([0], ...scaled)}
  const pathChart = new Chart(page, "Path", {label: "λ", log: true, range: [lowest / 1.05, highest * 1.05]}, sizes, (pen) => {
    for (const faded of [true, false]) scaled.forEach((path, j) => {
      if ((colours[j] === part.faded) === faded) pen.line({x: lams, y: path}, colours[j], faded ? 1 : 2)
    })
  })
  const observed = {label: part.response, range: rangeOf(y)}
  const fitChart = new Chart(page, "Observed against fitted", {...observed, label: part.logistic ? "fitted probability" : "fitted"}, observed,
    (pen) => pen.line({x: observed.range, y: observed.range}, themed("edge"), 1))
  const profileChart = profile && new Chart(page, "Coefficients", {label: profile.label, range: rangeOf(profile.positions)}, sizes)
  const lam = page.slider("λ", part.lam), table = element("table")
  page.figures.classList.add("several")
  page.controls.after(element("div", {className: "scrolling"}, table))
  const row = (tag, ...cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, ...[cell].flat())))

  return () => {
    const [below, share] = bracket(lams, lam.value)
    const at = (path) => share === 0 ? path[below] : path[below] + share * (path[below + 1] - path[below])
    const beta = paths.map(at), size = scaled.map(at), active = [...names.keys()].filter((j) => beta[j] !== 0)
    const fitted = new Float64Array(y.length).fill(at(intercepts))
    for (const j of active) column(part.X, y.length, j).forEach((value, i) => fitted[i] += value * beta[j])
    fitChart.fit = part.logistic ? fitted.map((linear) => 1 / (1 + Math.exp(-linear))) : fitted
    const cursor = Math.max(lam.value, lowest)
    pathChart.draw((pen) => pen.line({x: [cursor, cursor], y: sizes.range}, themed("ink"), 1.5))
    fitChart.draw((pen) => pen.dots({x: fitChart.fit, y}, themed("fit")))
    profileChart?.draw((pen) => pen.line({x: profile.positions, y: size}, themed("fit")))

    const listed = active.toSorted((a, b) => Math.abs(size[b]) - Math.abs(size[a])).slice(0, MOST_LISTED)
    const named = (j) => [element("span", {className: "swatch", style: `background: ${colours[j]}`}), names[j]]
    table.replaceChildren(
      element("caption", {}, listed.length < active.length ? `The ${MOST_LISTED} largest coefficients` : "Non-zero coefficients"),
      row("th", "term", "in the file's units", ...part.standardized ? ["standardised"] : []),
      row("td", "(intercept)", short(at(intercepts), 6), ...part.standardized ? [""] : []),
      ...listed.map((j) => row("td", named(j), short(beta[j], 6), ...part.standardized ? [short(size[j])] : [])),
    )
    const exact = lam.value >= (part.exactFrom ?? Infinity)
    const kind = exact ? "Exact fit" : share === 0 ? "Certified fit" : `Interpolated between λ = ${short(lams[below])} and ${short(lams[below + 1])}`
    page.say(exact || share === 0, kind, `${active.length.toLocaleString("en")} of ${counted(part.columns, "coefficient")} non-zero`)
  }
})
