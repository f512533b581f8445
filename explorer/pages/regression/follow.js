// Follows λ on the cached path until the server's certified fit for that very λ arrives.
export default ({path, columns, exact, shown, cursor, box, against}) => {
  const {lam: lams, bound, beta} = path.data
  if (lams.length === 0 || box.value === null) return
  const lam = box.value * path.tags[0]  // a compared penalty runs at the same share of its own λ_max
  let above = 0
  while (above < lams.length - 2 && lams[above + 1] > lam) above++
  const share = Math.min(Math.max((lams[above] - lam) / (lams[above] - lams[above + 1]), 0), 1)
  const between = (a, b) => a + share * (b - a)
  const [from, to] = [beta[above], beta[above + 1]]
  cursor.location = against === "bound" ? between(bound[above], bound[above + 1]) : between(lams[above], lams[above + 1])
  const certified = Math.abs(exact.data.lam[0] - lam) <= 1e-12 * lam
  if (certified) shown.data = {x: exact.data.x, y: exact.data.y, name: exact.data.name, colour: exact.data.colour}
  else if (from.length === columns.data.x.length)
    shown.data = {...columns.data, y: Float64Array.from(from, (value, j) => between(value, to[j]))}
}
