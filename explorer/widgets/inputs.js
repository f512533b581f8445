import {moveByKeys} from "./plot_keys.js"
import {nameSliders} from "./slider_names.js"
import {checkTyping, refuse} from "./typing.js"

const NAMED = /^(.+)-(control|box|slider)$/

// The name of the control that holds the target of `event`, and that control's element.
function controlOf(event) {
  for (const host of event.composedPath())
    for (const name of host.classList ?? []) if (NAMED.test(name)) return {name: name.match(NAMED)[1], host, cssClass: name}
}

const views = () => [...Bokeh.index.all_views()]
const FOCUSABLE = "button, input, select, [role=slider]"

export function render({model}) {
  const report = (use) => model.send_msg({serial: model.serial, ...use})
  const listen = (names, listener) => names.split(" ").forEach((name) => window.addEventListener(name, listener, true))
  listen("pathwise:pressed", (event) => report(event.detail))
  listen("input", (event) => {
    const [target] = event.composedPath(), name = controlOf(event)?.name
    if (name && target.matches("select")) report({name, label: target.selectedOptions[0].text})
    if (name && target.matches("[type=checkbox]")) report({name, ticked: target.checked})
  })
  let held = null
  listen("pointerdown", (event) => { held = controlOf(event) })
  listen("pointerup keyup", (event) => {
    const [target] = event.composedPath(), control = event.type === "keyup" ? controlOf(event) : held
    const box = control?.cssClass.endsWith("-slider") && control.host.getRootNode().querySelector(".typed")
    const input = box ? box.shadowRoot.querySelector("input") : event.key === "Enter" && target.matches("[type=text]") && target
    if (!control || !input) return
    const typed = views().find((view) => view.el === input.getRootNode().host)?.model.value
    if (typeof typed === "number") report({name: control.name, number: typed})
  })

  // A new view takes the focus away from the keyboard, so it goes back to the same control.
  let focused = null
  listen("keydown", (event) => {
    const control = controlOf(event)
    focused = control && {...control, index: [...control.host.shadowRoot.querySelectorAll(FOCUSABLE)].indexOf(event.composedPath()[0])}
  })
  listen("pointerdown", () => { focused = null })
  listen("pathwise:arrived", () => requestAnimationFrame(() => {
    nameSliders(views())
    if (!focused || focused.host.isConnected) return
    const again = views().find((view) => view.el?.classList?.contains(focused.cssClass))
    again?.el.shadowRoot.querySelectorAll(FOCUSABLE)[focused.index]?.focus()
  }))
  listen("click focusin", () => setTimeout(() => nameSliders(views()), 400))

  // A link within the explorer opens without a reload, which would lose an upload.
  listen("click", (event) => {
    const link = event.composedPath().find((part) => part.matches?.(".lead a, .badge a"))
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return
    event.preventDefault()
    window.dispatchEvent(new CustomEvent("pathwise:open", {detail: link.search}))
  })

  checkTyping()
  model.on("refusal", () => refuse(model.refusal.text))
  listen("keydown", (event) => moveByKeys(event, views))
}
