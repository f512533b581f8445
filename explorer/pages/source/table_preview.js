import {element, follow} from "../../widgets/dom.js"

export function render({model, el}) {
  const menu = (label, options, value, chosen) => element(
    "select", {ariaLabel: label, onchange: (event) => chosen(event.target.value)},
    ...options.map(([text, key]) => element("option", {value: key, selected: key === value}, text)))
  const setOption = (option) => (value) => model.send_msg({option, value})
  const title = element("strong"), body = element("div", {className: "body"}), options = element("span")
  const find = element("input", {
    type: "search", placeholder: "Find a column", ariaLabel: "Find a column", oninput: () => model.send_msg({find: find.value}),
  })
  const missing = element("input", {type: "text", size: 9, placeholder: "-999; -1", onchange: () => setOption("na")(missing.value)})
  const done = element("button", {className: "done", onclick: () => model.send_msg({close: true})}, "Done")
  Object.assign(el, {role: "dialog", ariaLabel: "What was read"})
  el.append(element("header", {}, title, done), element("div", {className: "options"}, options, element("label", {}, "Missing-value codes", missing), find), body)

  follow(model, ["content"], () => {
    const {heading, problem, offer, answers, codes, notes, settings, columns, rows, roles, bins, many} = model.content
    if (heading === undefined) return
    const scrolled = body.querySelector(".grid")?.scrollLeft ?? 0
    title.textContent = heading
    find.hidden = !many
    if (!missing.matches(":focus")) missing.value = codes
    options.replaceChildren(...settings.map(([label, option, choices, value]) =>
      element("label", {}, label, menu(label, choices, value, setOption(option)))))
    const head = columns.map(([name, kind, role]) => element("th", {className: role === roles[0] ? "" : "used"},
      menu(`Role of ${name}`, roles.map((each) => [each, each]), role, (role) => model.send_msg({column: name, role})),
      element("div", {}, name), element("small", {}, kind)))
    const lines = rows.map((row) => element("tr", {}, ...row.map((cell) => element("td", {}, cell))))
    const grid = element("div", {className: "grid"}, element("table", {}, element("tr", {}, ...head), ...lines))
    const buttons = answers.map(([text, option, value]) => element("button", {onclick: () => setOption(option)(value)}, text))
    if (offer) buttons.unshift(element("button", {className: "done", onclick: () => model.send_msg({move: true})}, offer), answers.length ? " Or plot " : "")
    const drop = element("input", {type: "checkbox", checked: bins[1], onchange: () => model.send_msg({drop: drop.checked})})
    body.replaceChildren(
      ...(problem ? [element("p", {className: "problem", role: "alert"}, problem, ...buttons)] : []),
      ...(bins[0] ? [element("label", {className: "problem"}, drop, bins[0])] : []),
      ...notes.map((note) => element("p", {}, note)),
      grid,
    )
    grid.scrollLeft = scrolled
  })
}
