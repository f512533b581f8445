import {softThreshold} from "../../plots/formulas.js"
import {afterPaint} from "../../plots/later.js"
import {BLANK, imageLike, sameFrame, show} from "../../plots/pixels.js"

// The server sends the fit at λ1 = 0, a row for each channel; this applies λ1, leaves the fitted space and
// takes the residual. Until there is a fit, the input stands in for it.
export default ({solved, seen, fit, colour, levels, residual, lam1}) => {
  const {image: bases, means} = solved.data, threshold = lam1.value
  if (threshold === null || threshold < 0) return
  const planes = transformedBack(thresholded(bases, means, threshold), solved.data)
  if (planes.length > 0) show(planes, solved.data, fit, colour, levels)
  else show(seen.data.image, seen.data, fit, colour, levels)
  if (residual) afterPaint(residual, () => {
    const matched = planes.length > 0 && sameFrame(fit.data, seen.data)
    residual.data = matched ? {...fit.data, image: [leftOver(seen.data.image, planes)]} : BLANK
  })
}

// With `means`, a group that λ1 has not set to zero gets its mean.
export function thresholded(bases, means, threshold) {
  return bases.map((base, channel) => {
    if (threshold === 0) return means?.[channel] ?? base
    const beta = imageLike(base), mean = means?.[channel]
    for (let i = 0; i < base.length; i++) beta[i] = softThreshold(base[i], threshold)
    if (mean) for (let i = 0; i < base.length; i++) if (beta[i] !== 0) beta[i] = mean[i]
    return beta
  })
}

// `mixing` has a row of weights for each channel. A `table` is [low, high, values at even steps between them].
export function transformedBack(fitted, {mixing, table}) {
  if (!mixing && !table) return fitted
  return fitted.map((own, channel) => {
    const plane = imageLike(own)
    if (!mixing) plane.set(own)
    else mixing[channel].forEach((weight, source) => {
      const values = fitted[source]
      for (let i = 0; i < plane.length; i++) plane[i] += weight * values[i]
    })
    if (table) lookUp(plane, table[channel])
    return plane
  })
}

function lookUp(plane, table) {
  const [low, high] = table, last = table.length - 4, gain = (last + 1) / (high - low)
  for (let i = 0; i < plane.length; i++) {
    const place = (plane[i] - low) * gain, step = Math.min(Math.max(place, 0), last) | 0
    plane[i] = table[step + 2] + (place - step) * (table[step + 3] - table[step + 2])
  }
}

function leftOver(data, planes) {
  const left = imageLike(planes[0]), share = 1 / planes.length
  planes.forEach((beta, channel) => {
    const y = data[channel]
    for (let i = 0; i < y.length; i++) left[i] += share * (y[i] - beta[i])
  })
  return left
}
