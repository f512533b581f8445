import {element, follow, onKey, releaseFocus} from "./dom.js"

const SPEEDS = [1, 2, 4, 8, 15, 30, 100, 500]  // states a second
const MOST_PAINTS = 15
const ICONS = {
  reset: "M5 5h3v14H5zM20 5v14L9 12z",
  back: "M16 4l2 2-6 6 6 6-2 2-8-8z",
  play: "M7 4v16l13-8z",
  pause: "M6 5h4v14H6zM14 5h4v14h-4z",
  step: "M8 4L6 6l6 6-6 6 2 2 8-8z",
}
const icon = (name) => `<svg viewBox="0 0 24 24" aria-hidden="true"><path d="${ICONS[name]}"/></svg>`

export function render({model, el}) {
  const send = (action, amount = 0) => model.send_msg({action, amount})
  const button = (name, label, key, onclick) =>
    element("button", {className: name, innerHTML: icon(name), ariaLabel: label, title: `${label} (${key})`, onclick})
  const play = button("play", "Play", "Space", () => send("toggle"))
  const scrub = element("input", {type: "range", min: 0, ariaLabel: "State", oninput: () => send("seek", +scrub.value)})
  const counter = element("span", {className: "counter"})
  const speed = element("select", {ariaLabel: "Speed", title: "Speed (+ and −)", onchange: () => { model.speed = +speed.value }},
    ...SPEEDS.map((value) => element("option", {value}, `${value} / s`)))
  const phases = element("span", {className: "phases"})
  el.append(
    button("reset", "Reset", "Home", () => send("seek", 0)),
    button("back", "Step back", model.arrows ? "←" : ",", () => send("step", -1)),
    play,
    button("step", "Step", model.arrows ? "→" : ".", () => send("step", 1)),
    scrub, counter, speed, phases,
  )

  releaseFocus(el)

  const shift = (change) => { model.speed = SPEEDS[SPEEDS.indexOf(model.speed) + change] ?? model.speed }
  const back = () => send("step", -1), forward = () => send("step", 1)
  const releaseKeys = onKey({
    " ": () => send("toggle"), "Home": () => send("seek", 0), ",": back, ".": forward,
    "+": () => shift(1), "=": () => shift(1), "-": () => shift(-1),
    ...(model.arrows ? {ArrowLeft: back, ArrowRight: forward} : {}),
  })
  model.on("remove", releaseKeys)

  let held = false
  scrub.onpointerdown = () => { held = true }
  scrub.onpointerup = scrub.onpointercancel = () => { held = false }
  follow(model, ["position", "count", "finished"], () => {
    scrub.max = Math.max(model.count - 1, model.position)
    if (!held) scrub.value = model.position
    const [position, last] = [model.position, +scrub.max].map((value) => value.toLocaleString("en"))
    counter.textContent = `${position} of ${last}${model.finished ? "" : "+"}`
  })
  follow(model, ["playing"], () => {
    play.innerHTML = icon(model.playing ? "pause" : "play")
    play.ariaLabel = model.playing ? "Pause" : "Play"
  })
  follow(model, ["speed"], () => { speed.value = model.speed })
  follow(model, ["phases", "phase"], () => phases.replaceChildren(
    ...model.phases.map((name) => element("span", {ariaCurrent: name === model.phase ? "step" : null}, name))))

  // The next state is asked for only after this one is painted, so a slow machine never falls behind.
  let timer = null, asked = 0
  const stop = () => { clearTimeout(timer); timer = null }
  follow(model, ["shown", "phase", "playing", "speed"], () => {
    stop()
    if (!model.playing || model.phase === "") return
    const stride = Math.ceil(model.speed / MOST_PAINTS)
    const mine = timer = setTimeout(() => requestAnimationFrame(() => {
      if (timer !== mine) return
      asked = performance.now()
      send("tick", stride)
    }), 1000 * stride / model.speed - (model.position > 0 ? Math.min(performance.now() - asked, 50) : -500))
  })
  model.on("remove", stop)
}
