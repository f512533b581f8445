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
