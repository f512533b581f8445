import {element} from "./dom.js"

const LOOK = `background: #fdd879; box-shadow: 0 2px 12px #0004; color: #1b2330; font: 16px system-ui, sans-serif;
  inset: 0 0 auto; line-height: 44px; position: fixed; text-align: center; z-index: 2000`

// The server writes the address bar, so penalties that were moved after it went quiet are added here.
function reload() {
  const fields = new URLSearchParams(location.search)
  for (const model of Bokeh.documents[0].roots().flatMap((root) => [...root.references()]))
    if (model.css_classes?.includes("typed") && model.value !== null) fields.set(model.name, model.value)
  history.replaceState(null, "", `?${fields}`)
  location.reload()
}

export default () => {
  if (document.querySelector(".dropped")) return
  const uploaded = new URLSearchParams(location.search).get("example") === "upload"
  const button = element("button", {onclick: reload, style: "cursor: pointer; font: inherit; line-height: 1.5; margin-left: 14px"}, "Reload")
  const text = "The connection to the server was lost, so the readouts are out of date. "
    + (uploaded ? "After reloading, open your file again to get its settings back." : "Reloading keeps your settings.")
  document.body.append(element("div", {className: "dropped", role: "alert", style: LOOK}, text, button))
}
