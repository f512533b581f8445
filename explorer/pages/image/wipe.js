import {BLANK, leftPart} from "../../plots/pixels.js"

// Covers the fit with the picture before it, from the left up to the slider, which the pointer also moves.
export default ({slider, range, pairs, line, on}, event) => {
  const shown = on.tags[0]
  if (event.event_name === "mousemove") {
    if (shown) slider.value = Math.min(Math.max((event.x - range.start) / (range.end - range.start), 0), 1)
    return
  }
  if (!shown && !line.visible) return
  const at = range.start + slider.value * (range.end - range.start)
  line.setv({location: at, visible: shown})
  for (const [from, to] of pairs) to.data = shown ? leftPart(from.data, at) : BLANK
}
