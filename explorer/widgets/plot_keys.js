import {announceRanges} from "../runtime/hooks.js"

const PANS = {ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1]}
const ZOOMS = {"+": 0.7, "=": 0.7, "-": 1 / 0.7}

// Pans and zooms the plot that has the focus.
export function moveByKeys(event, views) {
  const [target] = event.composedPath(), pan = PANS[event.key] ?? [0, 0], zoom = ZOOMS[event.key] ?? 1
  const known = event.key in PANS || event.key in ZOOMS || event.key === "0"
  if (!known || event.ctrlKey || event.metaKey || !target.matches?.("[role=application]")) return
  const view = views().find((each) => each.el === target), tool = view?.model.toolbar?.active_drag
  if (!tool?.dimensions) return
  event.preventDefault()
  event.stopPropagation()
  if (event.key === "0") return view.model.reset.emit()
  const ranges = tool.dimensions === "both" ? [view.model.x_range, view.model.y_range] : [view.model.x_range]
  ranges.forEach((range, axis) => {
    const span = range.end - range.start, middle = range.start + span * (0.5 + 0.15 * pan[axis])
    range.setv({start: middle - zoom * span / 2, end: middle + zoom * span / 2})
  })
  announceRanges(view)
}
