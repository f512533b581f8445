// The two groups come from the table's `row`, or from the one of the path's `marks` under the pointer.
export default ({boxes, row, marks}, _, hover) => {
  const mark = marks && hover.index.indices[0]
  const ends = row ? row.tags : mark === undefined ? [] : ["start", "middle", "end"].map((key) => marks.data[key][mark])
  boxes.forEach((box, i) => box.setv(ends.length > 0 ? {left: ends[i], right: ends[i + 1], visible: true} : {visible: false}))
}
