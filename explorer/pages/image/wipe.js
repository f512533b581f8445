import {BLANK, leftPart} from "../../plots/pixels.js"

const LABEL_DROP = 46  // clear of the toolbar, which covers the top of the picture while the pointer is on it

// Covers the fit with the picture before it, from the left up to the slider, which a drag of `grip` also moves.
export default ({slider, plot, pairs, shown, line, before, after, handle, grip}, moved) => {
  const [visible, left, right] = shown.tags
  if (plot.properties.inner_width.is_unset || (!visible && !line.visible)) return
  const {inner_width: width, inner_height: height, x_range: range} = plot
  if (moved === grip) {
    if (grip.location !== line.location) slider.value = Math.min(Math.max(grip.location / width, 0), 1)
    if (grip.location >= 0 && grip.location <= width) return
  }
  const x = slider.value * width
  for (const span of [line, grip]) span.setv({location: x, visible})
  before.setv({x, y: height - LABEL_DROP, text: left, visible})
  after.setv({x, y: height - LABEL_DROP, text: right, visible})
  handle.setv({x, y: height / 2, visible})
  const at = range.start + slider.value * (range.end - range.start)
  for (const [from, to] of pairs) to.data = visible ? leftPart(from.data, at) : BLANK
}
