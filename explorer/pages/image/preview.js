// The picture is a preview until it is the converged fit for the λ2 that the slider shows.
export default ({solved, lam2, mark}) => {
  const {lam2: [solvedAt], preview: [preview]} = solved.data
  mark.visible = solvedAt !== undefined && (Boolean(preview) || solvedAt !== lam2.value)
}
