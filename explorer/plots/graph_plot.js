// Keeps a graph's two axes to one scale and its dots to the room they have, and paints a large graph from its nodes' values.
const PIXEL = 1.5, MOST_PIXELS = 500 * 500
const painters = new WeakMap()

export default function (models, _changed, _data, {index}) {
  const view = index.find_one(models.plot)
  if (!view) return
  if (!painters.has(view)) painters.set(view, {})
  const last = painters.get(view)
  if (last.waiting) return
  last.waiting = true
  requestAnimationFrame(() => {
    last.waiting = false
    const {width, height} = view.frame.bbox
    if (!(width > 0 && height > 0) || !models.nodes.tags.length) return
    if (differs(last, "frame", [width, height, models.nodes.tags, models.nodes.data])) fitFrame(models, width, height)
    paint(models, last, width, height)
  })
}

function differs(last, key, now) {
  const before = last[key]
  last[key] = now
  return !before || now.some((each, i) => each !== before[i])
}

function fitFrame({plot, nodes, dots, fused, casing, halos}, width, height) {
  const [extent, , count] = nodes.tags, sides = [width, height]
  const unit = Math.max(...extent.map(([low, high], axis) => (high - low) / sides[axis]))
  ;[plot.x_range, plot.y_range].forEach((range, axis) => {
    const middle = (extent[axis][0] + extent[axis][1]) / 2, half = unit * sides[axis] / 2
    const start = middle - half, end = middle + half
    range.setv({start, end, reset_start: start, reset_end: end}, {sync: false})
  })
  const side = Math.max(...extent.map(([low, high]) => high - low)) / unit
  const size = Math.min(Math.max(0.38 * side / Math.sqrt(count), 3), 26), resize = (glyph, to) => glyph.setv(to, {sync: false})
  resize(dots, {size: {value: size}, line_width: {value: Math.min(size / 10, 1)}})
  resize(fused, {line_width: {value: size / 2.6}})
  resize(casing, {line_width: {value: size / 2.6 + Math.min(size / 7, 2)}})
  for (const halo of halos) resize(halo, {size: {value: size + 9}})
}

function paint({plot, nodes, values, picture}, last, width, height) {
  const {x, y} = nodes.data, {value} = values.data, {x_range, y_range} = plot
  if (x.length === 0 || value.length !== x.length) {
    if (picture.data.image.length) picture.data = {image: [], node: [], x: [], y: [], dw: [], dh: []}
    return
  }
  const pixel = Math.max(PIXEL, Math.sqrt(width * height / MOST_PIXELS))
  const shape = [Math.ceil(height / pixel), Math.ceil(width / pixel)]
  const box = {x: x_range.start, y: y_range.start, dw: x_range.end - x_range.start, dh: y_range.end - y_range.start}
  const moved = differs(last, "window", [x, ...shape, ...Object.values(box)])
  if (moved) last.nearest = nearestNodes(x, y, nodes.tags[1], box, shape)
  if (!differs(last, "value", [value]) && !moved) return
  const {nearest} = last, image = new Float64Array(nearest.length)
  for (let p = 0; p < image.length; p++) image[p] = nearest[p] < 0 ? NaN : value[nearest[p]]
  const {ndarray} = Bokeh.require("core/util/ndarray")
  picture.data = {
    image: [ndarray(image, {dtype: "float64", shape})],
    node: [ndarray(nearest, {dtype: "int32", shape})],
    x: [box.x], y: [box.y], dw: [box.dw], dh: [box.dh],
  }
}

// For each pixel, the nearest node within `reach`, or −1.
function nearestNodes(x, y, reach, box, [rows, columns]) {
  const nearest = new Int32Array(rows * columns).fill(-1), scale = columns / box.dw, rise = rows / box.dh
  const radius = reach * scale + 1, least = new Float32Array(nearest.length).fill(radius ** 2)
  const taken = new Uint8Array(nearest.length)
  for (let node = 0; node < x.length; node++) {
    const across = (x[node] - box.x) * scale - 0.5, up = (y[node] - box.y) * rise - 0.5
    if (!(across > -radius && across < columns + radius && up > -radius && up < rows + radius)) continue
    // One node for each pixel is enough, and bounds the work in a dense cluster.
    if (across >= 0 && across < columns - 1 && up >= 0 && up < rows - 1) {
      const own = Math.round(up) * columns + Math.round(across)
      if (taken[own]) continue
      taken[own] = 1
    }
    const left = Math.max(Math.ceil(across - radius), 0), right = Math.min(across + radius, columns - 1)
    for (let row = Math.max(Math.ceil(up - radius), 0); row <= Math.min(up + radius, rows - 1); row++) {
      for (let column = left, p = row * columns + left; column <= right; column++, p++) {
        const distance = (column - across) ** 2 + (row - up) ** 2
        if (distance < least[p]) {
          least[p] = distance
          nearest[p] = node
        }
      }
    }
  }
  return nearest
}
