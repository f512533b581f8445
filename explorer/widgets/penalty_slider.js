import {positionOf, valueAt} from "./scale.js"

// Keeps a slider and its typed box in step. The box holds the value; the slider's tags hold its scale.
export default ({slider, box, dragged}) => {
  if (box.value === null && !dragged) return
  const position = positionOf(slider.tags, box.value)
  const handle = Math.round(slider.value)
  if (position === handle) return
  if (dragged) box.value = valueAt(slider.tags, handle)
  else slider.value = position
}
