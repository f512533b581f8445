// Bokeh misses a plot's change of size when a container around it, itself unchanged, is measured first.
export default function (_args, plot, _data, {index}) {
  const view = index.find_one(plot)
  if (!view || view.refitting) return
  view.refitting = new ResizeObserver(() => {
    if (!view.el.isConnected) return
    const {width, height} = view.el.getBoundingClientRect(), drawn = view.layout.bbox
    if (Math.abs(width - drawn.width) > 1 || Math.abs(height - drawn.height) > 1) view.compute_layout()
  })
  view.refitting.observe(view.el)
}
