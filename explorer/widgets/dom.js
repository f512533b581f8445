// Builds an element. Strings among `children` become text, never markup.
export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

// Calls `draw` now, and once after each batch of changes to the model's `names`.
export function follow(model, names, draw) {
  let queued = false
  for (const name of names) {
    model.on(name, () => {
      if (queued) return
      queued = true
      queueMicrotask(() => { queued = false; draw() })
    })
  }
  draw()
}
