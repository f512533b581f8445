import {layOutIfResized} from "../runtime/hooks.js"

// Bokeh misses a plot's change of size when a container around it, itself unchanged, is measured first.
export default function (_args, plot, _data, {index}) {
  const view = index.find_one(plot)
  if (!view || view.refitting) return
  const fitText = textFitter(plot, view.el)
  plot.title?.properties.text.change.connect(fitText)
  view.refitting = new ResizeObserver(() => {
    if (!view.el.isConnected) return
    layOutIfResized(view)
    fitText()
  })
  view.refitting.observe(view.el)
}

const AXIS_PX = 64, SMALLEST_PX = 9, PHONE_PX = 480
const ruler = document.createElement("canvas").getContext("2d")

// A title cannot wrap, so in a narrow plot it gets smaller type, as does a legend.
function textFitter({title, center, above}, el) {
  const usual = parseFloat(title?.text_font_size)
  return () => {
    if (el.offsetWidth === 0) return
    if (title?.text) {
      ruler.font = `bold ${usual}px ${title.text_font}`
      const fitting = Math.floor(usual * (el.offsetWidth - AXIS_PX) / ruler.measureText(title.text).width)
      title.setv({text_font_size: `${Math.max(Math.min(usual, fitting), SMALLEST_PX)}px`}, {sync: false})
    }
    if (innerWidth < PHONE_PX) for (const legend of [...center, ...above].filter((part) => part.items))
      legend.setv({label_text_font_size: "10px", spacing: 3, glyph_width: 12, label_standoff: 2}, {sync: false})
  }
}
