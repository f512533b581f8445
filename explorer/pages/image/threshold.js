import {softThreshold} from "../../plots/formulas.js"
import {imageLike} from "../../plots/pixels.js"

// The server sends the fit at λ1 = 0; this applies λ1 and takes the residual.
export default ({solved, input, fit, residual, lam1}) => {
  const [base] = solved.data.image, [y] = input.data.image
  const threshold = lam1.value
  if (threshold === null || threshold < 0) return
  if (base === undefined || y?.length !== base.length) {
    fit.data = residual.data = {image: [], x: [], y: [], dw: [], dh: []}
    return
  }
  const beta = imageLike(base), left = imageLike(base)
  for (let i = 0; i < base.length; i++) {
    beta[i] = softThreshold(base[i], threshold)
    left[i] = y[i] - beta[i]
  }
  fit.data = {...solved.data, image: [beta]}
  residual.data = {...solved.data, image: [left]}
}
