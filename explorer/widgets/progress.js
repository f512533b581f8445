import {element, follow} from "./dom.js"

export function render({model, el}) {
  const label = element("span"), bar = element("progress", {max: 1})
  el.append(label, bar, element("button", {onclick: () => model.send_msg("cancel")}, "Cancel"))
  follow(model, ["label", "share"], () => {
    el.hidden = model.label === ""
    label.textContent = bar.ariaLabel = model.label
    if (model.share === null) bar.removeAttribute("value")
    else bar.value = model.share
  })
}
