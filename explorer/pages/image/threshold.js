import {softThreshold} from "../../plots/formulas.js"
import {afterPaint} from "../../plots/later.js"
import {BLANK, imageLike, sameFrame, show} from "../../plots/pixels.js"

// The server sends the fit at λ1 = 0, a row for each channel; this applies λ1 and takes the residual.
export default ({solved, seen, fit, colour, levels, residual, lam1}) => {
  const {image: bases, means} = solved.data, threshold = lam1.value
  if (threshold === null || threshold < 0) return
  const planes = bases.map((base, channel) => {
    if (threshold === 0) return means?.[channel] ?? base
    const beta = imageLike(base), mean = means?.[channel]
    for (let i = 0; i < base.length; i++) beta[i] = softThreshold(base[i], threshold)
    if (mean) for (let i = 0; i < base.length; i++) if (beta[i] !== 0) beta[i] = mean[i]
    return beta
  })
  show(planes, solved.data, fit, colour, levels)
  afterPaint(residual, () => {
    const matched = planes.length > 0 && sameFrame(fit.data, seen.data)
    residual.data = matched ? {...fit.data, image: [leftOver(seen.data.image, planes)]} : BLANK
  })
}

function leftOver(data, planes) {
  const left = imageLike(planes[0]), share = 1 / planes.length
  planes.forEach((beta, channel) => {
    const y = data[channel]
    for (let i = 0; i < y.length; i++) left[i] += share * (y[i] - beta[i])
  })
  return left
}
