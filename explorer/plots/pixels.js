import {uint32ArrayType} from "../runtime/hooks.js"

// Helpers for the arrays that Bokeh's image glyph draws.

export function imageLike(model, shape = model.shape) {
  return new model.constructor(shape[0] * shape[1], shape)
}

// The visible part of an image source at `side` screen pixels a side, holding the jump from the screen
// pixel before or above, and NaN where there is none. Outlines so stay one pixel wide at any zoom.
export function outlined({image: [image], x: [left], y: [top], dw: [width], dh: [height]}, xRange, yRange, side) {
  const [rows, columns] = image.shape
  const sample = (range, origin, length, count) => {
    const from = Math.max(range.min, origin), to = Math.min(range.max, origin + length)
    const size = Math.max(Math.round(side * (to - from) / (range.max - range.min)), 1)
    const at = (i) => Math.floor((from + (to - from) * (i + 0.5) / size - origin) * count / length)
    return {from, span: Math.max(to - from, 0), index: Int32Array.from({length: size}, (_, i) => at(i))}
  }
  const across = sample(xRange, left, width, columns), down = sample(yRange, top, height, rows)
  const shown = imageLike(image, [down.index.length, across.index.length])
  let out = 0
  for (let r = 0; r < down.index.length; r++) {
    const row = down.index[r] * columns, above = down.index[Math.max(r - 1, 0)] * columns
    let before = image[row + across.index[0]]
    for (const column of across.index) {
      const value = image[row + column]
      shown[out++] = Math.max(Math.abs(value - before), Math.abs(value - image[above + column])) || NaN
      before = value
    }
  }
  return {image: [shown], x: [across.from], y: [down.from], dw: [across.span], dh: [down.span]}
}

export const BLANK = {image: [], x: [], y: [], dw: [], dh: []}

export function sameFrame(a, b) {
  return a.image.length > 0 && a.image[0].length === b.image[0]?.length
    && ["x", "y", "dw", "dh"].every((key) => a[key][0] === b[key][0])
}

export function channelMean(planes) {
  if (planes.length === 1) return planes[0]
  const mean = planes[0].shape ? imageLike(planes[0]) : new Float64Array(planes[0].length)
  for (const plane of planes) for (let i = 0; i < plane.length; i++) mean[i] += plane[i] / planes.length
  return mean
}

// Red, green and blue, as `as_rgb` makes them: three planes stay as they are, and others get a hue each, from green on.
function asRgb(planes, black) {
  if (planes.length === 3) return planes
  return [0, 2, 4].map((primary) => {
    const weights = planes.map((_, k) => {
      const sixths = (8 - primary + 6 * k / planes.length) % 6
      return Math.min(Math.max(Math.abs(sixths - 3) - 1, 0), 1)
    })
    const total = Math.max(weights.reduce((a, b) => a + b), 1), mixed = new Float64Array(planes[0].length).fill(black)
    planes.forEach((plane, k) => {
      const share = weights[k] / total
      if (share > 0) for (let i = 0; i < plane.length; i++) mixed[i] += share * (plane[i] - black || 0)
    })
    return mixed
  })
}

// Writes the colours of several `planes` into the RGBA `bytes`, and leaves their alpha.
export function paint(planes, bytes, {low, high}) {
  const gain = 255 / (high - low)
  asRgb(planes, low).forEach((plane, channel) => {
    for (let i = 0; i < plane.length; i++) bytes[4 * i + channel] = (plane[i] - low) * gain
  })
}

// Puts `planes` where `frame` says: their mean in the source `grey` and, if there are several, their colours in `colour`.
export function show(planes, frame, grey, colour, {low, high}) {
  const placed = (image) => ({image: [image], x: [frame.x[0]], y: [frame.y[0]], dw: [frame.dw[0]], dh: [frame.dh[0]]})
  const Uint32NDArray = planes.length > 1 && uint32ArrayType()
  if (Uint32NDArray) {
    const packed = new Uint32NDArray(planes[0].length, planes[0].shape).fill(0xff000000)
    paint(planes, new Uint8ClampedArray(packed.buffer), {low, high})
    colour.data = placed(packed)
  } else if (colour.data.image.length > 0) colour.data = BLANK
  grey.data = planes.length > 0 ? placed(channelMean(planes)) : BLANK
}

// The columns of an image source that lie left of `at`.
export function leftPart({image: [image], x, y, dw, dh}, at) {
  if (image === undefined) return BLANK
  const [rows, columns] = image.shape, kept = Math.min(Math.round((at - x[0]) * columns / dw[0]), columns)
  if (kept <= 0) return BLANK
  const part = imageLike(image, [rows, kept])
  for (let r = 0; r < rows; r++) for (let c = 0; c < kept; c++) part[r * kept + c] = image[r * columns + c]
  return {image: [part], x, y, dw: [dw[0] * kept / columns], dh}
}
