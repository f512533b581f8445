const SLIDE_MS = 900

// Draws the move from one point of `ends` to the other, a little more on each frame.
export default ({ends, line, ball}) => {
  const {data} = ends, began = performance.now()
  const draw = () => {
    if (ends.data !== data) return
    const share = 1 - (1 - Math.min((performance.now() - began) / SLIDE_MS, 1)) ** 2
    const [x, y] = [data.x, data.y].map((ends) => ends.length ? [ends[0], ends[0] + share * (ends[1] - ends[0])] : [])
    line.data = {x, y}
    ball.data = {x: x.slice(1), y: y.slice(1)}
    if (share < 1 && x.length) requestAnimationFrame(draw)
  }
  draw()
}
