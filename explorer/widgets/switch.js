import {element, follow, releaseFocus} from "./dom.js"

export function render({model, el}) {
  Object.assign(el, {role: "group", ariaLabel: model.label})
  releaseFocus(el)
  let clicks = 0
  const press = (index) => {
    model.send_msg(index)
    window.dispatchEvent(new CustomEvent("pathwise:pressed", {detail: {buttons: model.options, index, clicks: ++clicks}}))
  }
  follow(model, ["options", "index"], () => {
    if (el.children.length !== model.options.length)
      el.replaceChildren(...model.options.map((_, i) => element("button", {onclick: () => press(i)})))
    model.options.forEach((text, i) => Object.assign(el.children[i], {textContent: text, ariaPressed: i === model.index}))
  })
}
