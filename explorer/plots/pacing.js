export default ({receipt}) => {
  requestAnimationFrame(() => { receipt.tags = [(receipt.tags[0] ?? 0) + 1] })
}
