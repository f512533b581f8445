import {element} from "./dom.js"

// Files travel in pieces, each sent once the last has been taken, so no message nears the socket's limit.
const PIECE = 3 * 2 ** 20

const encoded = (blob) => new Promise((resolve, reject) => {
  const reader = new FileReader()
  reader.onload = () => resolve(reader.result.slice(reader.result.indexOf(",") + 1))
  reader.onerror = reject
  reader.readAsDataURL(blob)
})

function save(blob, download) {
  const href = URL.createObjectURL(blob)
  element("a", {href, download}).click()
  setTimeout(() => URL.revokeObjectURL(href), 60_000)
}

const plotsOnScreen = () => [...Bokeh.index.all_views()]
  .filter((view) => view.model.name?.endsWith("-plot") && view.el?.offsetWidth > 0)

// The settings of the last few files outlast a reload, in this tab alone.
const STORE = "pathwise-files", MOST_REMEMBERED = 12
function memories() {
  try { return JSON.parse(sessionStorage.getItem(STORE)) ?? {} } catch { return {} }
}
function remember({fingerprint, text}) {
  const others = Object.entries(memories()).filter(([key]) => key !== fingerprint).slice(1 - MOST_REMEMBERED)
  try { sessionStorage.setItem(STORE, JSON.stringify(Object.fromEntries([...others, [fingerprint, text]]))) } catch { /* full, or switched off */ }
}

export function render({model, el}) {
  let sending = null, serial = 0, pieces = [], following = []
  // The Graph page takes two files, its nodes and its edges, and keeps a table that was last on another page.
  const onGraph = () => new URLSearchParams(location.search).get("page") === "graph"
  const recalled = () => Object.fromEntries(Object.entries(memories()).filter(([, text]) => !onGraph() || text.includes('"page": "graph"')))
  const send = (files, name = files[0].name) => {
    const [file, ...rest] = [...files].slice(0, onGraph() ? 2 : 1)
    sending = file
    following = rest
    model.send_msg({begin: name, size: file.size, serial: ++serial, memories: recalled()})
  }
  const picker = element("input", {type: "file", hidden: true, onchange() {
    if (picker.files[0]) send(picker.files)
    picker.value = ""
  }})
  const open = element("button", {title: "Or drop a file anywhere, or paste cells", onclick() {
    picker.multiple = onGraph()
    picker.click()
  }}, "Open a file")
  const menu = element("div", {className: "menu", popover: "auto"})
  const download = element("button", {popoverTargetElement: menu}, "Download ▾")
  const veil = element("div", {className: "veil", hidden: true}, "Drop a table or an image")
  el.append(picker, open, download, menu, veil)

  model.on("memory", () => remember(model.memory))
  window.addEventListener("beforeunload", (event) => {
    if (model.guarded && model.memory.fingerprint && !document.querySelector(".dropped")) event.preventDefault()
  })
  model.on("request", async () => {
    const {from, serial: asked} = model.request
    const piece = await encoded(sending.slice(from, from + PIECE)).catch(() => "")
    if (asked !== serial) return
    model.send_msg({piece, serial})
    if (from + PIECE >= sending.size && following.length) send(following)
  })
  model.on("delivery", async () => {
    const {name, at, piece, next, number} = model.delivery
    if (piece === undefined) return
    if (at === 0) pieces = []
    pieces.push(await (await fetch(`data:;base64,${piece}`)).blob())
    if (next === null) save(new Blob(pieces.splice(0)), name)
    model.send_msg(next === null ? {saved: number} : {pull: next})
  })

  const item = (text, action) => element("button", {onclick() { menu.hidePopover(); action() }}, text)
  const size = element("input", {type: "text", placeholder: "automatic", spellcheck: false, maxLength: 40})
  const sizing = element("details", {},
    element("summary", {}, "Figure size"),
    element("label", {}, size, "Such as 1600x900 (pixels), 85x60mm, 18cm or 6x4in@600"),
  )
  const figure = (name) => {
    const text = `Figure: ${name.replace("-zoomed", ", as zoomed").replace("-", " and ")}`
    return element("div", {className: "figure"}, element("span", {}, text), ...["SVG", "PDF", "PNG"].map((kind) => {
      const button = item(kind, () => model.send_msg({figure: name, kind: kind.toLowerCase(), size: size.value}))
      button.ariaLabel = `${text} (${kind})`
      return button
    }))
  }
  const list = () => menu.replaceChildren(
    ...model.exports.map((text) => item(text, () => model.send_msg({export: text}))),
    ...(model.figures?.length ? [...model.figures.map(figure), sizing] : []),
    ...(model.figures ? [] : plotsOnScreen()).map((view) => item(
      `Figure: ${view.model.name.replace(/-plot$/, "")} (PNG)`,
      async () => save(await view.export("png", true).to_blob(), `${view.model.name}.png`),
    )),
  )
  menu.addEventListener("beforetoggle", list)
  model.on("exports", list)
  model.on("figures", list)

  const carriesFiles = (event) => event.dataTransfer.types.includes("Files")
  document.addEventListener("dragover", (event) => {
    if (!carriesFiles(event)) return
    event.preventDefault()
    veil.hidden = false
  })
  veil.ondragleave = () => { veil.hidden = true }
  document.addEventListener("drop", (event) => {
    if (!carriesFiles(event)) return
    event.preventDefault()
    veil.hidden = true
    send(event.dataTransfer.files)
  })
  document.addEventListener("paste", (event) => {
    const text = event.clipboardData.getData("text/plain"), [file] = event.clipboardData.files
    if (event.composedPath()[0].matches("input, textarea")) return
    // A spreadsheet also offers a picture of the cells, so the text comes first.
    if (text.trim().includes("\n")) send([new Blob([text])], "pasted text")
    else if (file) send([file])
  })
}
