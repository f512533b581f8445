// The parts of BokehJS that are not public. Without them colour is previewed in grey, and a resize can be missed.
export function uint32ArrayType() {
  try { return Bokeh.require("core/util/ndarray").Uint32NDArray } catch { return undefined }
}

export function layOutIfResized(view) {
  const {width, height} = view.el.getBoundingClientRect(), drawn = view.layout?.bbox
  if (drawn && (Math.abs(width - drawn.width) > 1 || Math.abs(height - drawn.height) > 1)) view.compute_layout?.()
}
