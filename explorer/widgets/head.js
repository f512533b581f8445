// The theme follows the system, until the event `pathwise:theme` switches to the other. That choice is kept.
{
  const system = matchMedia("(prefers-color-scheme: dark)"), root = document.documentElement
  const usual = () => system.matches ? "dark" : "light"
  let chosen = null
  const attempt = (work) => { try { work() } catch { /* Storage is switched off. */ } }
  const apply = () => { root.dataset.theme = chosen ?? usual() }
  attempt(() => { chosen = localStorage.getItem("pathwise-theme") })
  apply()
  system.onchange = apply
  addEventListener("pathwise:theme", () => {
    const other = root.dataset.theme === "dark" ? "light" : "dark"
    chosen = other === usual() ? null : other
    attempt(() => chosen ? localStorage.setItem("pathwise-theme", chosen) : localStorage.removeItem("pathwise-theme"))
    apply()
  })
}
