import {element, follow, onKey, releaseFocus} from "../../widgets/dom.js"

export function render({model, el}) {
  const ids = model.route.length ? model.route : Object.keys(model.titles), at = ids.indexOf(model.lesson)
  // Presses count from the lesson that was last asked for, so that none is lost while it is on its way.
  const asked = window.pathwiseAsked ??= {}
  if ((asked.lesson ?? model.lesson) === model.lesson) Object.assign(asked, {lesson: null, present: model.present})
  const open = (lesson, route = model.route.includes(lesson) && lesson !== "contents") => {
    if (!lesson) return
    asked.lesson = lesson
    window.scrollTo(0, 0)
    const detail = `?page=lessons&lesson=${lesson}&route=${+route}&present=${+asked.present}`
    window.dispatchEvent(new CustomEvent("pathwise:open", {detail}))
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
  const numbered = Object.values(model.chapters).flat()
  const option = (id) => element("option", {value: id, selected: id === model.lesson},
    (numbered.includes(id) ? `${numbered.indexOf(id) + 1}. ` : "") + model.titles[id])
  const menu = element("select", {ariaLabel: "Lesson", onchange: () => open(menu.value)}, option("contents"),
    ...Object.entries(model.chapters).map(([label, lessons]) => element("optgroup", {label}, ...lessons.map(option))),
    option("recap"))
  const counted = ids.filter((id) => numbered.includes(id))
  const count = counted.includes(model.lesson) ? `${counted.indexOf(model.lesson) + 1} / ${counted.length}` : ""
  const link = element("a", {target: "_blank"}, "Open in the explorer ↗")
  follow(model, ["query"], () => Object.assign(link, {href: model.query, hidden: !model.query}))

  if (model.present) el.append(element("span", {}, count), button("Leave", "Esc", () => present()))
  else el.append(
    button("‹ Previous", "←", previous, at === 0), menu, button("Next ›", "→", next, at === ids.length - 1),
    link, button("Reset", "R", reset), button("Present", "P", () => present()),
  )
  el.className = model.present ? "presenting" : ""
  releaseFocus(el)
  // A lecturer's remote control sends Page Up and Page Down.
  asked.release?.()
  const releaseKeys = onKey({
    ArrowLeft: previous, PageUp: previous, ArrowRight: next, PageDown: next,
    r: reset, R: reset, p: () => present(), P: () => present(), Escape: () => present(false),
  })
  // A link to a lesson opens it without loading the page again.
  const followLink = (event) => {
    const link = event.composedPath().find((part) => part.matches?.("a[href^='?page=lessons&lesson=']"))
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return
    event.preventDefault()
    const fields = new URLSearchParams(link.search)
    open(fields.get("lesson"), fields.has("route"))
  }
  document.addEventListener("click", followLink)
  const release = asked.release = () => {
    releaseKeys()
    document.removeEventListener("click", followLink)
  }
  model.on("remove", () => asked.lesson || release())
}
