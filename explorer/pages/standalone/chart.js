import {ticksOf} from "./axis.js"
import {element} from "./page.js"

// A plot on two canvases: the axes and `still(pen)` behind, and what follows the sliders in front.
// Bokeh's script would take over a megabyte of the file, and most of the time it takes to open on a phone.

export const themed = (name) => getComputedStyle(document.body).getPropertyValue(`--${name}`)

export class Chart {
  #back = element("canvas")
  #front = element("canvas", {role: "img"})
  #drawnFor = ""

  constructor(page, title, xAxis, yAxis, still = () => {}) {
    Object.assign(this, {page, xAxis: {...xAxis}, yAxis, still})
    this.#front.ariaLabel = title
    this.frame = element("div", {className: "chart"}, this.#back, this.#front)
    this.frame.chart = this
    this.caption = element("figcaption", {}, element("span", {}, title))
    page.figures.append(element("figure", {}, this.caption, this.frame))
    new ResizeObserver(() => page.request()).observe(this.frame)
  }

  // A drag across the plot zooms to that stretch.
  zoomable() {
    const whole = this.xAxis.range, band = element("div", {className: "band", hidden: true})
    const zoom = (range) => { this.xAxis.range = range; all.hidden = range === whole; this.page.request() }
    const all = element("button", {hidden: true, onclick: () => zoom(whole)}, "Show all")
    const at = (event) => Math.min(Math.max(event.clientX - this.frame.getBoundingClientRect().left, this.left), this.right)
    let from = null
    this.caption.append(element("small", {}, "Drag across to zoom"), all)
    this.frame.append(band)
    this.frame.onpointerdown = (event) => { from = at(event); this.frame.setPointerCapture(event.pointerId) }
    this.frame.onpointermove = (event) => {
      band.hidden = from === null
      Object.assign(band.style, {left: `${Math.min(from, at(event))}px`, width: `${Math.abs(at(event) - from)}px`})
    }
    this.frame.onpointercancel = () => { from = null; band.hidden = true }
    this.frame.onpointerup = (event) => {
      const [low, high] = this.xAxis.range, ends = [from, at(event)].sort((a, b) => a - b)
      const range = ends.map((pixel) => low + (high - low) * (pixel - this.left) / (this.right - this.left))
      const resolved = range[1] - range[0] > 1e-12 * Math.max(-low, high)
      if (from !== null && ends[1] - ends[0] > 8 && resolved) zoom(range)
      this.frame.onpointercancel()
    }
  }

  xPixel(x) {
    const {range: [low, high], log} = this.xAxis
    const share = log ? Math.log(Math.max(x, low / 2) / low) / Math.log(high / low) : (x - low) / (high - low)
    return this.left + share * (this.right - this.left)
  }

  yPixel(y) {
    const [low, high] = this.yAxis.range
    return this.bottom - (y - low) / (high - low) * (this.bottom - this.top)
  }

  draw(moving) {
    const key = [this.frame.clientWidth, this.frame.clientHeight, devicePixelRatio, this.xAxis.range].join()
    if (key !== this.#drawnFor) {
      this.#drawnFor = key
      const context = this.#cleared(this.#back)
      this.#axes(context)
      this.still(this.#pen(context))
    }
    moving(this.#pen(this.#cleared(this.#front)))
  }

  #cleared(canvas) {
    canvas.width = this.frame.clientWidth * devicePixelRatio
    canvas.height = this.frame.clientHeight * devicePixelRatio
    const context = canvas.getContext("2d")
    context.scale(devicePixelRatio, devicePixelRatio)
    return context
  }

  #axes(context) {
    const {clientWidth: width, clientHeight: height} = this.frame, widthOf = (text) => context.measureText(text).width
    const write = (...what) => { context.fillStyle = themed("muted"); context.fillText(...what) }
    const rule = (...box) => { context.fillStyle = themed("rule"); context.fillRect(...box) }
    Object.assign(context, {font: `12px ${themed("font")}`, textBaseline: "middle", textAlign: "right"})
    const levels = ticksOf(this.yAxis, height / 50)
    const left = 26 + Math.max(0, ...levels.map(([, text]) => widthOf(text))), right = width - 8, top = 6, bottom = height - 40
    Object.assign(this, {left, right, top, bottom})
    for (const [value, text] of levels) {
      rule(left, Math.round(this.yPixel(value)), right - left, 1)
      write(text, left - 6, this.yPixel(value))
    }
    context.textAlign = "center"
    const ticks = ticksOf(this.xAxis, Math.max((right - left) / 75, 4))
    for (const [value] of this.xAxis.spans ?? ticks) if (this.xPixel(value) >= left) rule(Math.round(this.xPixel(value)), top, 1, bottom - top)
    let free = 0
    for (const [value, text] of ticks) {
      const half = widthOf(text) / 2, at = Math.min(this.xPixel(value), width - half)
      if (at - half < free) continue
      write(text, at, bottom + 12)
      free = at + half + 6
    }
    write(this.xAxis.label, (left + right) / 2, height - 9, right - left)
    context.save()
    context.rotate(-Math.PI / 2)
    write(this.yAxis.label, -(top + bottom) / 2, 8, bottom - top)
    context.restore()
  }

  #pen(context) {
    context.beginPath()
    context.rect(this.left, this.top, this.right - this.left, this.bottom - this.top)
    context.clip()
    return {
      // NaN lifts the pen.
      line: ({x, y}, colour, width = 2.5) => {
        Object.assign(context, {strokeStyle: colour, lineWidth: width, lineJoin: "round", globalAlpha: 1})
        context.beginPath()
        for (let i = 0; i < x.length; i++) {
          if (!Number.isNaN(y[i])) context[i > 0 && !Number.isNaN(y[i - 1]) ? "lineTo" : "moveTo"](this.xPixel(x[i]), this.yPixel(y[i]))
        }
        context.stroke()
      },
      dots: ({x, y}, colour) => {
        const [low, high] = this.xAxis.range, count = x.reduce((sum, at) => sum + (at >= low && at <= high), 0)
        const side = count > 20000 ? 1.5 : count > 500 ? 2.5 : 4
        Object.assign(context, {fillStyle: colour, globalAlpha: 0.7})
        for (let i = 0; i < x.length; i++) {
          if (x[i] >= low && x[i] <= high) context.fillRect(this.xPixel(x[i]) - side / 2, this.yPixel(y[i]) - side / 2, side, side)
        }
      },
    }
  }
}
