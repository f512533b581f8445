const REACH_PX = 8

export default ({plot, box, marks}, tap, _, {index}) => {
  const {x_scale, y_scale, bbox} = index.get_one(plot).frame
  if (!bbox.contains(tap.sx, tap.sy)) return
  let value = Math.max(Number(tap.x.toPrecision(4)), 0), nearest = REACH_PX
  const {x, y} = marks?.data ?? {x: [], y: []}
  for (let i = 0; i < x.length; i++) {
    const distance = Math.hypot(x_scale.compute(x[i]) - tap.sx, y_scale.compute(y[i]) - tap.sy)
    if (distance < nearest) [value, nearest] = [x[i], distance]
  }
  box.value = value
}
