import {element, follow, onKey, releaseFocus} from "../../widgets/dom.js"

export function render({model, el}) {
  const ids = Object.keys(model.titles), at = ids.indexOf(model.lesson)
  const open = (lesson) => lesson && model.send_msg({open: lesson})
  const previous = () => open(ids[at - 1]), next = () => open(ids[at + 1]), reset = () => open(model.lesson)
  const present = (on = !model.present) => model.send_msg({present: on})
  const button = (text, key, onclick, disabled = false) => element("button", {title: `Key: ${key}`, onclick, disabled}, text)
  const menu = element("select", {ariaLabel: "Lesson", onchange: () => open(menu.value)},
    ...ids.map((id, i) => element("option", {value: id, selected: i === at}, `${i + 1}. ${model.titles[id]}`)))
  const link = element("a", {target: "_blank"}, "Open in the explorer ↗")
  follow(model, ["query"], () => Object.assign(link, {href: model.query, hidden: !model.query}))

  if (model.present) el.append(element("span", {}, `${at + 1} / ${ids.length}`), button("Leave", "Esc", () => present()))
  else el.append(
    button("‹ Previous", "←", previous, at === 0), menu, button("Next ›", "→", next, at === ids.length - 1),
    link, button("Reset", "R", reset), button("Present", "P", () => present()),
  )
  el.className = model.present ? "presenting" : ""
  releaseFocus(el)
  // A lecturer's remote control sends Page Up and Page Down.
  onKey(model, {
    ArrowLeft: previous, PageUp: previous, ArrowRight: next, PageDown: next,
    r: reset, R: reset, p: () => present(), P: () => present(), Escape: () => present(false),
  })
}
