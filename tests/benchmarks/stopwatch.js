// Runs before a page's own code. A time ends after the frame in which the fit's plot was painted.
const models = () => window.Bokeh?.documents[0]?.roots().flatMap((root) => [...root.references()]) ?? []
const named = (name) => models().find((model) => model.name === name)
const afterFrame = () => new Promise((resolve) => {
  const {port1, port2} = new MessageChannel()
  port1.onmessage = () => resolve(performance.now())
  port2.postMessage(null)
})
const fired = (signal) => new Promise((resolve, reject) => {
  setTimeout(() => reject(new Error("The move changed nothing within 20 s.")), 20000)
  const slot = () => { queueMicrotask(() => signal.disconnect(slot)); resolve() }
  signal.connect(slot)
})

window.sliderOf = (name) => models().find((model) => model.css_classes?.includes(`${name}-slider`))

// From moving a slider to `position` until `source` has new data and that is on the screen.
window.timeMove = async (slider, source, position) => {
  const handle = sliderOf(slider)
  const view = Bokeh.index.get_one(named("fit-plot")), changed = fired(named(source).properties.data.change)
  const began = performance.now()
  handle.value = position
  await changed
  await fired(view.repainted)
  return await afterFrame() - began
}

// From the request until everything is painted, with data in `source` if the page has one of that name.
window.opened = new Promise((resolve) => {
  const look = () => {
    const painted = window.Bokeh?.documents[0]?.is_idle && named("fit-trace")?.get_length() !== 0
    if (painted) afterFrame().then(resolve)
    else requestAnimationFrame(look)
  }
  look()
})
