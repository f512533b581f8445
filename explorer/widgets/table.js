import {element, follow} from "./dom.js"

export function render({model, el}) {
  const caption = element("strong")
  const turn = (text, label, row) => element("button", {
    textContent: text, title: label, ariaLabel: label, onclick: () => model.send_msg({turn: row()}),
  })
  const earlier = [turn("«", "First rows", () => 0), turn("‹", "Earlier rows", () => model.offset - 1)]
  const later = [
    turn("›", "Later rows", () => model.offset + model.rows.length), turn("»", "Last rows", () => model.total - 1),
  ]
  const pager = element("span", {}, ...earlier, ...later)
  const head = element("tr"), body = element("tbody")
  const scroller = element("div", {className: "scroller"}, element("table", {}, element("thead", {}, head), body))
  el.append(element("header", {}, caption, pager), scroller)

  const mark = () => {
    const current = model.current === null ? null : model.current - model.offset
    Array.from(body.rows).forEach((row, i) => {
      row.className = current === null ? "" : i === current ? "current" : i > current && model.order.length === 0 ? "ahead" : ""
    })
  }
  const reveal = () => {
    if (model.current === null) return
    const row = body.rows[Math.min(Math.max(model.current - model.offset, 0), body.rows.length - 1)]
    if (row === undefined) return
    const above = row.offsetTop - scroller.scrollTop
    if (above < head.offsetHeight || above + row.offsetHeight > scroller.clientHeight)
      scroller.scrollTop = row.offsetTop - scroller.clientHeight / 2
  }
  const pick = (row) => model.pickable && row && model.send_msg({pick: model.offset + row.sectionRowIndex})
  body.onclick = (event) => pick(event.target.closest("tr"))
  let pointed = -1
  const point = (row) => {
    if (model.pointable && row !== pointed) model.send_msg({point: pointed = row})
  }
  body.onmouseover = (event) => point(model.offset + (event.target.closest("tr")?.sectionRowIndex ?? -1))
  body.onmouseleave = () => point(-1)
  const heading = (name, column) => {
    const [sorted, direction] = model.order
    if (sorted === undefined) return element("th", {scope: "col"}, name)
    const ariaSort = column !== sorted ? null : direction > 0 ? "ascending" : "descending"
    return element("th", {scope: "col", ariaSort}, element("button", {onclick: () => model.send_msg({sort: column})}, name))
  }
  scroller.tabIndex = 0
  scroller.onkeydown = (event) => {
    const step = {ArrowDown: 1, ArrowUp: -1}[event.key]
    if (!step || !model.pickable) return
    event.preventDefault()
    model.send_msg({pick: Math.min(Math.max((model.current ?? -1) + step, 0), model.total - 1)})
  }

  follow(model, ["caption"], () => { caption.textContent = scroller.ariaLabel = model.caption })
  follow(model, ["columns", "rows", "offset", "total", "order"], () => {
    const focused = Array.from(head.cells).findIndex((cell) => cell.matches(":focus-within"))
    head.replaceChildren(...model.columns.map(heading))
    head.cells[focused]?.firstChild.focus()
    body.replaceChildren(...model.rows.map((row) => element("tr", {}, ...row.map((cell) => element("td", {}, cell)))))
    body.className = model.pickable ? "pickable" : ""
    pager.hidden = model.total <= model.rows.length
    for (const button of earlier) button.disabled = model.offset === 0
    for (const button of later) button.disabled = model.offset + model.rows.length >= model.total
    mark()
    requestAnimationFrame(reveal)
  })
  follow(model, ["current"], () => { mark(); requestAnimationFrame(reveal) })
  model.on("after_layout", reveal)
}
