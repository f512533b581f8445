import {element} from "./dom.js"

const NUMBER_SO_FAR = /^[-+]?\d*\.?\d*(e[-+]?\d*)?$/i
const LOOK = `background: var(--bad-wash); border-radius: 4px; box-shadow: 0 1px 4px #0005; color: var(--bad);
  font: 13px system-ui, sans-serif; max-width: 250px; padding: 4px 8px; pointer-events: none; position: fixed; z-index: 400`

let typedIn = null
const said = element("div", {className: "note refusal", role: "alert", style: LOOK})

// Says `text` beside the box that was last typed in, until the visitor does something else.
export function refuse(text) {
  if (!typedIn?.isConnected) return
  const {top, bottom, right} = typedIn.getBoundingClientRect()
  said.textContent = text
  document.body.append(said)
  said.style.left = `${Math.max(right - said.offsetWidth, 4)}px`
  said.style.top = `${bottom + said.offsetHeight + 8 < innerHeight ? bottom + 3 : top - said.offsetHeight - 3}px`
}

// Bokeh's number boxes drop a comma without a word, which makes 5 of 0,5. This runs before they do.
export function checkTyping() {
  window.addEventListener("pointerdown", () => said.remove(), true)
  window.addEventListener("input", (event) => {
    const [box] = event.composedPath()
    said.remove()
    if (!box.getRootNode().host?.matches("[class*=NumericInput], [class*=Spinner]")) return
    typedIn = box
    const caret = box.selectionStart, typed = box.value
    box.value = typed.trim().replace(",", ".").replace("−", "-")
    box.setSelectionRange(caret, caret)
    const reverted = (text) => queueMicrotask(() => refuse(`“${typed.slice(0, 20)}” ${text}`))
    if (!NUMBER_SO_FAR.test(box.value)) reverted("is not a number. Type one such as 0.5.")
    else if (box.value.includes(".")) setTimeout(() => box.value.includes(".") || reverted("is not a whole number."))
  }, true)
}
