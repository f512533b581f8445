// The server numbers each value that it puts in the box. This answers with what the box then shows.
export default ({box}) => {
  if (box.tags.length === 1) box.tags = [box.tags[0], box.value]
}
