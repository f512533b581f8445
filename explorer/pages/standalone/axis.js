// The ticks of an axis, as [value, text]. An axis has a `range`, and may be `log`, a `time`, or named `spans`.

const SECOND = 1000, MINUTE = 60 * SECOND, HOUR = 60 * MINUTE, DAY = 24 * HOUR, MONTH = 30.44 * DAY
const CLOCK_STEPS = [SECOND, MINUTE].flatMap((unit) => [1, 2, 5, 10, 15, 30].map((k) => k * unit))
  .concat([1, 2, 3, 6, 12, 24, 48, 168, 336].map((k) => k * HOUR))

function roundStep(least) {
  const decade = 10 ** Math.floor(Math.log10(least))
  return [1, 2, 5, 10].find((k) => k * decade >= least) * decade
}

function multiples(step, low, high) {
  const first = Math.ceil(low / step)
  return Array.from({length: Math.max(Math.floor(high / step) - first + 1, 0)}, (_, i) => (first + i) * step)
}

function numberTicks(low, high, count) {
  const step = roundStep((high - low) / count), size = Math.max(-low, high)
  const digits = Math.min(Math.max(Math.floor(Math.log10(size)) - Math.floor(Math.log10(step)), 0), 15)
  const spell = (value) => value === 0 ? "0" : size >= 1e7 || size < 1e-4 ? value.toExponential(digits) : String(Number(value.toPrecision(digits + 1)))
  return multiples(step, low, high).map((value) => [value, spell(value)])
}

function timeTicks(low, high, count, elapsed) {
  const least = (high - low) / count, iso = (time) => new Date(Math.round(time)).toISOString()
  const step = least < SECOND ? roundStep(Math.max(least, 1)) : CLOCK_STEPS.find((size) => size >= least)
  if (elapsed) return multiples(step ?? roundStep(least / DAY) * DAY, low, high).map((time) => {
    const rest = iso(Math.abs(time) % HOUR).slice(13, step < SECOND ? 23 : 19)
    return [time, `${time < 0 ? "-" : ""}${Math.floor(Math.abs(time) / HOUR)}${rest}`]
  })
  if (step) {
    const end = step < SECOND ? 23 : step < MINUTE ? 19 : step < DAY ? 16 : 10
    const from = (time, i) => i === 0 || step >= DAY || time % DAY === 0 ? 0 : 11
    return multiples(step, low, high).map((time, i) => [time, iso(time).slice(from(time, i), end).replace("T", " ")])
  }
  const months = [1, 2, 3, 6, 12].find((k) => k * MONTH >= least) ?? 12 * roundStep(least / MONTH / 12)
  const monthOf = (time) => 12 * new Date(time).getUTCFullYear() + new Date(time).getUTCMonth()
  return multiples(months, monthOf(low - 1) + 1, monthOf(high)).map((month) => {
    const time = new Date(0).setUTCFullYear(0, month)
    return [time, iso(time).slice(0, months < 12 ? 7 : 4)]
  })
}

export function ticksOf({range: [low, high], log, time, spans}, count) {
  if (spans) return spans.filter(([from, to]) => to > low && from < high)
    .map(([from, to, name]) => [(Math.max(from, low) + Math.min(to, high)) / 2, name])
  if (time) return timeTicks(low, high, count, time === "elapsed")
  if (!log || high < 20 * low) return numberTicks(low, high, count)
  const [from, to] = [low, high].map(Math.log10)
  return multiples(Math.ceil((to - from) / count), from, to).map((power) => [10 ** power, Math.abs(power) > 4 ? `1e${power}` : String(Number(`1e${power}`))])
}

// The range of the finite `values`, with a margin.
export function rangeOf(...arrays) {
  let low = Infinity, high = -Infinity
  for (const values of arrays) for (const value of values) {
    if (value < low) low = value
    if (value > high) high = value
  }
  if (low > high) return [-1, 1]
  const margin = (high - low) / 20 || Math.abs(high) / 20 || 1
  return [low - margin, high + margin]
}
