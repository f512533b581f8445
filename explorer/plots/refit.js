import {layOutIfResized} from "../runtime/hooks.js"

// Bokeh misses a plot's change of size when a container around it, itself unchanged, is measured first.
export default function (_args, plot, _data, {index}) {
  const view = index.find_one(plot)
  if (!view || view.refitting) return
  view.refitting = new ResizeObserver(() => view.el.isConnected && layOutIfResized(view))
  view.refitting.observe(view.el)
}
