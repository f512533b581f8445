import {element, follow} from "./dom.js"

export function render({model, el}) {
  const title = element("span"), shown = element("output")
  const input = element("input", {type: "range", min: model.low, max: model.high, step: model.step})
  const show = (value) => { shown.textContent = String(Number(value.toFixed(3))).replace("-", "−") }
  let held = false  // the server's echo lags behind the hand
  input.onpointerdown = () => { held = true }
  input.onpointerup = input.onpointercancel = () => { held = false }
  input.oninput = () => { show(+input.value); model.send_msg(+input.value) }
  el.style.setProperty("--colour", model.colour)
  el.append(element("div", {ariaHidden: true}, title, shown), input)
  follow(model, ["label"], () => { title.textContent = input.ariaLabel = model.label })
  follow(model, ["value", "high"], () => {
    input.max = model.high
    if (held) return
    input.value = model.value
    show(model.value)
  })
}
