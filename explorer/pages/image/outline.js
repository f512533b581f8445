import {afterPaint} from "../../plots/later.js"
import {outlined} from "../../plots/pixels.js"

export default ({fit, groups, plot}) => afterPaint(groups, () => {
  const side = plot.properties.inner_width.is_unset ? 0 : plot.inner_width
  const drawable = fit.data.image.length > 0 && side > 0
  groups.data = drawable
    ? outlined(fit.data, plot.x_range, plot.y_range, Math.min(side * devicePixelRatio, 1200))
    : {image: [], x: [], y: [], dw: [], dh: []}
})
