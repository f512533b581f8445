import {element, follow} from "./dom.js"

// Browsers refuse an address that changes as often as a slider moves.
const ADDRESS_DELAY_MS = 150

export function render({model, el}) {
  const tabs = Object.entries(model.pages).map(([page, title]) => element("a", {
    href: `?page=${page}`,
    onclick(event) {
      if (event.ctrlKey || event.metaKey || event.shiftKey) return
      event.preventDefault()
      model.send_msg({page})
    },
  }, title))
  el.append(
    element("span", {className: "brand"}, "Pathwise"),
    element("nav", {}, ...tabs),
    element("span", {className: "end"},
      element("span", {className: "paper"}, "after Friedman, Hastie, Höfling and Tibshirani, 2007"),
      element("button", {
        title: "Light or dark", ariaLabel: "Switch between light and dark", hidden: !document.documentElement.dataset.theme,
        onclick: () => window.dispatchEvent(new Event("pathwise:theme")),
      }, "◐")),
  )
  follow(model, ["page"], () => {
    Object.keys(model.pages).forEach((page, i) => { tabs[i].ariaCurrent = page === model.page ? "page" : null })
  })

  // A new page or lesson is a step in the browser's history; a new setting is not.
  const pageOf = (query) => ["page", "lesson"].map((name) => new URLSearchParams(query).get(name)).join()
  const entitle = () => { document.title = `${model.title || "Opening"} · Pathwise` }
  let addressed = null, timer = null
  follow(model, ["query"], () => {
    if (!model.query) return
    if (addressed === null) entitle()
    addressed ??= pageOf(model.query)
    timer ??= setTimeout(() => {
      timer = null
      const page = pageOf(model.query)
      history[page === addressed ? "replaceState" : "pushState"](null, "", model.query)
      addressed = page
      entitle()
    }, ADDRESS_DELAY_MS)
  })
  window.addEventListener("pathwise:open", (event) => model.send_msg({query: event.detail}))
  window.addEventListener("popstate", () => {
    addressed = pageOf(location.search)
    model.send_msg({query: location.search})
  })
}
