// The two groups come from the server in the `plot`'s tags, or from the one of the path's `marks` under the pointer.
export default ({boxes, plot, marks}, _, hover) => {
  const mark = marks && hover.index.indices[0]
  const ends = plot ? plot.tags : mark === undefined ? [] : ["start", "middle", "end"].map((key) => marks.data[key][mark])
  boxes.forEach((box, i) => box.setv(ends.length > 0 ? {left: ends[i], right: ends[i + 1], visible: true} : {visible: false}))
}
