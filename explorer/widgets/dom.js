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

// Runs `actions[key]` for a key pressed anywhere, until the result is called. A control keeps its own keys,
// except a slider that was merely dragged: the hand that let go of it expects the page's keys to work.
export function onKey(actions) {
  let tabbed = true
  const listener = (event) => {
    tabbed ||= event.key === "Tab"
    const [target] = event.composedPath()
    const moves = /^(Arrow|Home|End|Page)/.test(event.key)
    const own = target.matches("[role=slider], [type=range]") ? moves && tabbed
      : target.matches("button, a, summary, [type=checkbox]") ? event.key === " "
      : target.matches("input") ? event.key !== " "
      : target.matches("select, textarea") || (moves && target.matches("[role=application]"))
    if (own || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(actions, event.key)) return
    event.preventDefault()
    event.stopPropagation()
    actions[event.key]()
  }
  const removed = new AbortController(), options = {capture: true, signal: removed.signal}
  document.addEventListener("keydown", listener, options)
  document.addEventListener("pointerdown", () => { tabbed = false }, options)
  return () => removed.abort()
}

// A clicked button lets go of the focus, so that Space and the arrows stay with the page.
export function releaseFocus(el) {
  el.addEventListener("click", (event) => { if (event.detail > 0) event.target.closest("button")?.blur() })
}
