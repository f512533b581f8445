import {paint} from "../../plots/pixels.js"
import {thresholded, transformedBack} from "../image/threshold.js"
import {bracket, element, ladderStatus, start} from "./page.js"

// The part of Bokeh's arrays that pixels.js and threshold.js rely on.
class Plane extends Float64Array {
  constructor(length, shape) {
    super(length)
    this.shape = shape
  }
}

// Undoes `_rounded` in image.py.
function restored({step, first, changes, missing}, [channels, rows, columns]) {
  let count = first, at = 0
  return Array.from({length: channels}, () => {
    const plane = new Plane(rows * columns, [rows, columns])
    for (let i = 0; i < plane.length; i++, at++) {
      count += (changes[at] >>> 1) ^ -(changes[at] & 1)
      plane[i] = missing?.[at] ? NaN : count * step
    }
    return plane
  })
}

start((page, part) => {
  const {rungs, shape, alpha, levels: [low, high]} = part, [, height, width] = shape, lams = rungs.map(({lam}) => lam)
  const [fit, input] = ["Fit", "Input"].map((ariaLabel) => element("canvas", {width, height, role: "img", ariaLabel}))
  const picture = element("div", {className: "picture"}, fit, input)
  picture.style.setProperty("--aspect", width / height)
  picture.style.setProperty("--pixels", `${width}px`)
  const wipe = element("input", {type: "range", value: 0, step: "any", ariaLabel: "Share of the input"})
  wipe.oninput = () => input.style.clipPath = `inset(0 ${100 - wipe.value}% 0 0)`
  wipe.oninput()
  page.figures.append(element("figure", {className: "scrolling"}, picture))
  const lam1 = part.lam1 && page.slider("λ₁", part.lam1), lam2 = page.slider("λ₂", part.lam2, lams, part.refit)
  page.controls.append(element("label", {className: "slider"}, "Uncover the input", wipe))
  const actual = page.checkbox("Actual size", false)
  new ResizeObserver(() => picture.classList.toggle("enlarged", picture.clientWidth >= width)).observe(picture)

  function put(canvas, planes) {
    const pixels = new ImageData(width, height)
    paint(planes.length === 1 ? [planes[0], planes[0], planes[0]] : planes, pixels.data, {low, high})
    for (let i = 0; i < width * height; i++) pixels.data[4 * i + 3] = Number.isNaN(planes[0][i]) ? 0 : alpha?.[i] ?? 255
    canvas.getContext("2d").putImageData(pixels, 0, 0)
  }

  put(input, restored(part.input, shape))
  return () => {
    const [below, share] = bracket(lams, lam2.value), {image, means} = rungs[below], bases = restored(image, shape)
    if (share > 0) restored(rungs[below + 1].image, shape).forEach((above, channel) => {
      const base = bases[channel]
      for (let i = 0; i < base.length; i++) base[i] += share * (above[i] - base[i])
    })
    put(fit, transformedBack(thresholded(bases, means && restored(means, shape), lam1?.value ?? 0), part))
    picture.classList.toggle("actual", actual.checked)
    page.say(share === 0, ladderStatus(lams, below, share) + (part.refit ? ", refitted" : ""))
  }
})
