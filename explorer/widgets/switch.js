import {element, follow, releaseFocus} from "./dom.js"

export function render({model, el}) {
  Object.assign(el, {role: "group", ariaLabel: model.label})
  releaseFocus(el)
  follow(model, ["options", "index"], () => {
    if (el.children.length !== model.options.length)
      el.replaceChildren(...model.options.map((_, i) => element("button", {onclick: () => model.send_msg(i)})))
    model.options.forEach((text, i) => Object.assign(el.children[i], {textContent: text, ariaPressed: i === model.index}))
  })
}
