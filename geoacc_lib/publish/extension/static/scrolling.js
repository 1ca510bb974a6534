// Whatever scrolls sideways must be reachable by keyboard, and nothing else should be a tab stop.
{
  const CANDIDATES = `article :is(
    .result-table > div, .pst-scrollable-table-container, div.math, .scrolls, pre, .highlight
  )`;
  const mark = (entries) => {
    for (const { target } of entries) {
      if (target.scrollWidth > target.clientWidth) target.tabIndex = 0;
      else target.removeAttribute("tabindex");
    }
  };
  // It reports each element once at first, and again when it is unfolded, typeset or resized.
  const sizes = new ResizeObserver(mark);
  const watch = () => document.querySelectorAll(CANDIDATES).forEach((box) => sizes.observe(box));
  watch();
  for (const table of document.querySelectorAll(".explorer-table"))
    new MutationObserver(watch).observe(table, { childList: true });
  window.addEventListener("load", async () => {
    await window.MathJax?.startup?.promise;
    sizes.disconnect();
    watch();
  });
}
