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

// Runs `actions[key]` for a key pressed anywhere, until the model is removed. A control keeps its own keys.
export function onKey(model, actions) {
  const listener = (event) => {
    const [target] = event.composedPath()
    const typing = target.matches("select, textarea, input:not([type=range], [type=checkbox], [type=radio])")
    const own = /^(Arrow|Home|End|Page)/.test(event.key)
      ? target.matches("[role=slider], [role=application], [type=range], [type=radio]")
      : event.key === " " && target.matches("button, a, summary, [type=checkbox], [type=radio]")
    const modified = event.ctrlKey || event.metaKey || event.altKey
    if (typing || own || modified || event.defaultPrevented || !Object.hasOwn(actions, event.key)) return
    event.preventDefault()
    actions[event.key]()
  }
  document.addEventListener("keydown", listener)
  model.on("remove", () => document.removeEventListener("keydown", listener))
}

// A clicked button lets go of the focus, so that Space and the arrows stay with the page.
export function releaseFocus(el) {
  el.addEventListener("click", (event) => { if (event.detail > 0) event.target.closest("button")?.blur() })
}
