const named = new WeakSet()

// Bokeh's sliders have no name for a screen reader, and a penalty's would read out its position, not its λ.
export function nameSliders(views) {
  for (const view of views) {
    const handles = view.el?.shadowRoot?.querySelectorAll(".noUi-handle") ?? []
    handles.forEach((handle, end) => {
      if (named.has(handle)) return
      named.add(handle)
      handle.ariaLabel = view.model.title + (handles.length > 1 ? [", low end", ", high end"][end] : "")
      const box = view.parent?.model.children?.find((child) => child.css_classes.includes("typed"))
      if (!box) return
      const speak = () => {
        const text = String(Number(box.value?.toPrecision(4)))
        if (handle.ariaValueText !== text) handle.ariaValueText = text
      }
      new MutationObserver(speak).observe(handle, {attributeFilter: ["aria-valuetext"]})
      box.properties.value.change.connect(speak)
      speak()
    })
  }
}
