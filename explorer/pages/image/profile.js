// Shows one row of the input, the truth and the fit. The row is the pointer's, or else stays as it was.
export default ({input, truth, fit, profile, guides, label}, event) => {
  const [y] = input.data.image, [beta] = fit.data.image, [clean] = truth.data.image
  if (y === undefined || beta?.length !== y.length) return
  const [rows, columns] = y.shape
  const pointed = event.event_name === "mousemove"
  const kept = profile.tags[1] === rows ? profile.tags[0] : rows >> 1
  const row = pointed ? Math.floor(event.y) : kept
  if (!(row >= 0 && row < rows) || (pointed && row === kept)) return
  const cut = (image) => Float64Array.from({length: columns}, (_, i) => image?.[row * columns + i] ?? NaN)
  profile.tags = [row, rows]
  profile.data = {x: Float64Array.from({length: columns}, (_, i) => i + 0.5), y: cut(y), fit: cut(beta), truth: cut(clean)}
  for (const guide of guides) guide.location = row + 0.5
  label.text = `row ${row}`
}
