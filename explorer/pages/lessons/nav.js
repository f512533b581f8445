import {element, follow, onKey, releaseFocus} from "../../widgets/dom.js"

export function render({model, el}) {
  const ids = Object.keys(model.titles), at = ids.indexOf(model.lesson)
  // Presses count from the lesson that was last asked for, so that none is lost while it is on its way.
  const asked = window.pathwiseAsked ??= {}
  if ((asked.lesson ?? model.lesson) === model.lesson) Object.assign(asked, {lesson: null, present: model.present})
  const open = (lesson) => {
    if (!lesson) return
    asked.lesson = lesson
    window.dispatchEvent(new CustomEvent("pathwise:open", {detail: `?page=lessons&lesson=${lesson}&present=${+asked.present}`}))
  }
  const step = (by) => () => open(ids[ids.indexOf(asked.lesson ?? model.lesson) + by])
  const previous = step(-1), next = step(1), reset = step(0)
  const present = (on = !asked.present) => {
    if (on === asked.present) return
    asked.present = on
    if (asked.lesson) open(asked.lesson)
    else model.send_msg({present: on})
  }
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
  asked.releaseKeys?.()
  const releaseKeys = asked.releaseKeys = onKey({
    ArrowLeft: previous, PageUp: previous, ArrowRight: next, PageDown: next,
    r: reset, R: reset, p: () => present(), P: () => present(), Escape: () => present(false),
  })
  model.on("remove", () => asked.lesson || releaseKeys())
}
