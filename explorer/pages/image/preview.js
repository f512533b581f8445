// The picture is a preview until it is the converged fit for the penalties that the sliders show.
export default ({solved, lam2, lam3, mark}) => {
  const {lam2: [across], lam3: [down], preview: [preview]} = solved.data
  mark.visible = across !== undefined && (Boolean(preview) || across !== lam2.value || down !== lam3.value)
}
