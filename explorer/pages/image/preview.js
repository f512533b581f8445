// The picture is a preview until it is the converged fit for the penalties that the sliders show.
export default ({solved, fit, lam2, lam3, mark}) => {
  const {lam2: [across], lam3: [down], preview: [preview]} = solved.data
  if (across === undefined) mark.setv({text: "INPUT, NOT YET FITTED", visible: fit.data.image.length > 0})
  else mark.setv({text: "PREVIEW", visible: Boolean(preview) || across !== lam2.value || down !== lam3.value})
}
