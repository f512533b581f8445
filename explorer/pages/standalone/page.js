import {positionOf, valueAt} from "../../widgets/scale.js"

// What every interactive page has: its numbers, controls and notes. Text only ever enters as text.

const ARRAYS = {f8: Float64Array, u4: Uint32Array, u2: Uint16Array, i1: Int8Array, u1: Uint8Array}

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties)
  made.append(...children)
  return made
}

export const short = (value, digits = 4) => String(Number(value.toPrecision(digits)))
export const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`

// `content`, with an array in place of everything that `pack` in document.py made.
async function unpack(content) {
  if (content === null || typeof content !== "object") return content
  if (content.packed === undefined) {
    for (const key of Object.keys(content)) content[key] = await unpack(content[key])
    return content
  }
  const text = atob(content.packed), deflated = new Uint8Array(text.length)
  for (let i = 0; i < text.length; i++) deflated[i] = text.charCodeAt(i)
  const stream = new Response(deflated).body.pipeThrough(new DecompressionStream("deflate"))
  const ranks = new Uint8Array(await new Response(stream).arrayBuffer()), bytes = new Uint8Array(ranks.length)
  const Type = ARRAYS[content.dtype], width = Type.BYTES_PER_ELEMENT, count = ranks.length / width
  for (let rank = 0; rank < width; rank++) for (let i = 0; i < count; i++) bytes[i * width + rank] = ranks[rank * count + i]
  return new Type(bytes.buffer)
}

// The index of the last of the rising `lams` that is at most `lam`, and the share of the way to the next.
export function bracket(lams, lam) {
  const below = Math.max(lams.findLastIndex((value) => value <= lam), 0)
  return [below, below + 1 < lams.length ? Math.max(lam - lams[below], 0) / (lams[below + 1] - lams[below]) : 0]
}

export function ladderStatus(lams, below, share) {
  return share === 0 ? "Certified fit" : `Interpolated between λ₂ = ${short(lams[below])} and ${short(lams[below + 1])}`
}

class Page {
  controls = element("div", {className: "controls"})
  figures = element("div", {className: "figures"})
  status = element("p", {className: "status", role: "status"})
  redraw = () => {}
  #waiting = false

  // However many moves a frame brings, it is drawn once.
  request() {
    if (this.#waiting) return
    this.#waiting = true
    requestAnimationFrame(() => { this.#waiting = false; this.redraw() })
  }

  say(exact, ...phrases) {
    this.status.textContent = phrases.join(" · ")
    this.status.classList.toggle("interpolated", !exact)
  }

  // A slider with a box to type in. It lands exactly on any of `marks` that it passes, or `onlyMarks`.
  slider(label, {scale, value, least = 0, most}, marks = [], onlyMarks = false) {
    const state = {value}, steps = scale[2], first = least > 0 ? 1 : 0
    const range = element("input", {type: "range", min: first, max: steps, ariaLabel: `${label} slider`})
    const box = element("input", {type: "number", min: least, step: "any", inputMode: "decimal", ariaLabel: label})
    const away = (mark) => Math.abs(positionOf(scale, mark) - range.value)
    const set = (wanted) => {
      state.value = Math.min(Math.max(wanted, least), most ?? Infinity)
      if (onlyMarks) {
        const [below, share] = bracket(marks, state.value)
        state.value = marks[below + Math.round(share)]
      }
      box.value = range.ariaValueText = short(state.value, 6)
      this.request()
    }
    const settle = (wanted) => { set(wanted); range.value = positionOf(scale, state.value) }
    range.oninput = () => set([value, ...marks].find((mark) => away(mark) === 0) ?? valueAt(scale, Number(range.value)))
    box.onchange = () => {
      const typed = Number.isFinite(box.valueAsNumber) ? box.valueAsNumber : state.value
      settle([value, ...marks].find((mark) => Number(short(mark, 6)) === typed) ?? typed)
    }
    const ticks = marks.map((mark) => {
      const tick = element("button", {title: short(mark), ariaLabel: `${label} = ${short(mark)}`, tabIndex: -1, onclick: () => settle(mark)})
      tick.style.left = `${100 * (positionOf(scale, mark) - first) / (steps - first)}%`
      return tick
    })
    const track = element("div", {className: "track"}, range, element("div", {className: "marks"}, ...ticks))
    this.controls.append(element("div", {className: "slider"}, element("b", {}, label), track, box))
    settle(value)
    return state
  }

  checkbox(label, checked) {
    const box = element("input", {type: "checkbox", checked, onchange: () => this.request()})
    this.controls.append(element("label", {}, box, label))
    return box
  }
}

// `build(page, part)` fills a page and returns what redraws it. Several parts get a menu.
export async function start(build) {
  const main = document.querySelector("main")
  const parts = await unpack(JSON.parse(document.getElementById("parts").textContent))
  const menu = element("select", {ariaLabel: "Series"}, ...parts.map(({name}) => element("option", {}, name)))
  menu.onchange = () => {
    const part = parts[menu.selectedIndex], page = new Page()
    const notes = element("ul", {}, ...part.notes.map((note) => element("li", {}, note)))
    main.replaceChildren(page.figures, page.status, page.controls, element("h2", {}, "What is exact"), notes)
    page.redraw = build(page, part)
    page.redraw()
  }
  if (parts.length > 1) main.before(menu)
  menu.onchange()
}
