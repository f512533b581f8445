// Runs before a page's own code. `deferredWork()` resolves once the short timers that are set now have run.
{
  const SHORT_MS = 100  // Longer ones are time limits, not work that has been put off.
  const pending = new Map(), {setTimeout: set, clearTimeout: clear} = window
  const end = (id) => {
    pending.get(id)?.resolve()
    pending.delete(id)
  }
  window.setTimeout = (work, delay, ...rest) => {
    const id = set(() => { try { work(...rest) } finally { end(id) } }, delay)
    if (!(delay > SHORT_MS)) pending.set(id, Promise.withResolvers())
    return id
  }
  window.clearTimeout = (id) => { clear(id); end(id) }
  window.deferredWork = () => Promise.all([...pending.values()].map(({promise}) => promise))
}
