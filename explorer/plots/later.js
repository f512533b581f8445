const GRACE_MS = 25  // for the browser to put that frame up
const waiting = new WeakMap()

// Runs `work` once the next frame is on the screen. Of the work left under one `key` meanwhile, only the latest runs.
export function afterPaint(key, work) {
  if (!waiting.has(key)) requestAnimationFrame(() => setTimeout(() => {
    const latest = waiting.get(key)
    waiting.delete(key)
    latest()
  }, GRACE_MS))
  waiting.set(key, work)
}
