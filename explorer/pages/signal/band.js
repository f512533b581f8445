export default ({band, lam1}) => {
  const half = Math.max(lam1.value ?? 0, 0)
  band.setv({bottom: -half, top: half})
}
