// A value beyond the axis, such as 0 on a logarithmic one, rests at its end.
export default ({line, box, range}) => {
  line.location = Math.min(Math.max(box.value ?? 0, range.min), range.max)
}
