import {afterPaint} from "../../plots/later.js"
import {channelMean, sameFrame} from "../../plots/pixels.js"

// Shows one row of the input, the truth and the fit. The row is the pointer's, or else stays as it was.
function drawRow({seen, fit, profile, guides, label}, event) {
  if (!sameFrame(seen.data, fit.data)) return
  const {x: [left], y: [top], dh: [height], image: [beta]} = fit.data
  const [rows, columns] = beta.shape, stride = height / rows
  const pointed = event.event_name === "mousemove", [kept] = profile.tags
  const within = (row) => row >= top && row < top + height
  const wanted = pointed ? event.y : within(kept) ? kept : top + height / 2
  const index = Math.floor((wanted - top) / stride), row = top + index * stride
  if (!within(row) || (pointed && row === kept)) return
  const cut = (planes) => planes
    ? channelMean(planes.map((plane) => Float64Array.from({length: columns}, (_, i) => plane[index * columns + i])))
    : new Float64Array(columns).fill(NaN)
  const x = Float64Array.from({length: columns}, (_, i) => left + (i + 0.5) * stride)
  profile.tags = [row]
  profile.data = {x, y: cut(seen.data.image), fit: cut([beta]), truth: cut(seen.data.truth)}
  for (const guide of guides) guide.location = row + stride / 2
  label.text = `${stride > 1 ? `rows ${row} to ${row + stride - 1}, averaged` : `row ${row}`}${seen.data.image.length > 1 ? ", mean of the channels" : ""}`
}

export default (models, event) => event.event_name === "mousemove"
  ? drawRow(models, event)
  : afterPaint(models.profile, () => drawRow(models, event))
