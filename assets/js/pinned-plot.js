// On a phone the main plot stays at the top while the settings scroll under it. The style sheet needs its height.

export function measureMainPlot() {
  const card = document.querySelector(".main-plots > :first-child");
  const phone = matchMedia("(max-width: 860px)");
  const tell = () => phone.matches && card.closest(".workbench").style.setProperty("--pinned", `${card.offsetHeight}px`);
  new ResizeObserver(() => requestAnimationFrame(tell)).observe(card);
  // It leaves with the last setting. Browsers would keep it there to the end of the page.
  const folds = document.querySelector(".folds");
  const release = () => (card.style.top = phone.matches ? `${Math.min(folds.getBoundingClientRect().bottom - card.offsetHeight, 0)}px` : "");
  for (const name of ["scroll", "resize"]) addEventListener(name, release, { passive: true });
}
