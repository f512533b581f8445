// The parts of BokehJS that are not public. Without them colour is previewed in grey, a resize can be missed,
// the server misses a zoom by keyboard, and a picture that is drawn smaller than its pixels skips some of them.
export function uint32ArrayType() {
  try { return Bokeh.require("core/util/ndarray").Uint32NDArray } catch { return undefined }
}

export function layOutIfResized(view) {
  const {width, height} = view.el.getBoundingClientRect(), drawn = view.layout?.bbox
  if (drawn && (Math.abs(width - drawn.width) > 1 || Math.abs(height - drawn.height) > 1)) view.compute_layout?.()
}

// Bokeh turns smoothing off for every image, which is right only when enlarging.
export function averageWhenReducing(view) {
  const context = view?.canvas_view?.primary?.ctx
  if (!context?.getTransform || Object.hasOwn(context, "drawImage")) return
  const draw = context.drawImage
  context.drawImage = function (image, ...box) {
    if (box.length === 4 && Math.abs(box[2] * this.getTransform().a) < image.width - 1) {
      this.imageSmoothingEnabled = true
      this.imageSmoothingQuality = "medium"
    }
    draw.call(this, image, ...box)
  }
  view.request_paint?.()
}

export function announceRanges(view) {
  view.trigger_ranges_update_event?.()
}

// Bokeh takes a pointer that rests for 300 ms as a press, and ignores its moves. No plot here uses presses.
// Without this, a drag only has to start promptly.
export function disablePresses(view) {
  const gestures = view?.canvas_view?.ui_event_bus?.ui_gestures?.constructor
  if (gestures?.press_threshold) gestures.press_threshold = 2 ** 31 - 1
}
