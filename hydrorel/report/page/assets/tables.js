// Sorting the tables, and showing more of their rows.
(() => {
  const collator = new Intl.Collator(undefined, { numeric: true });

  function sortBy(heading) {
    const body = heading.closest("table").tBodies[0];
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");

    function compare(first, second) {
      const [a, b] = [first.cells[heading.cellIndex], second.cells[heading.cellIndex]];
      if (!("value" in a.dataset)) return sign * collator.compare(a.textContent, b.textContent);
      // A cell with no value goes last, either way.
      if (!a.dataset.value || !b.dataset.value) return !a.dataset.value - !b.dataset.value;
      return sign * (a.dataset.value - b.dataset.value);
    }
    body.append(...[...body.rows].sort(compare));
  }

  for (const heading of document.querySelectorAll("th")) {
    heading.addEventListener("click", () => sortBy(heading));
  }
  for (const button of document.querySelectorAll(".more button")) {
    button.addEventListener("click", () => {
      button.closest("section").querySelector("table").classList.toggle("short");
      [button.textContent, button.dataset.other] = [button.dataset.other, button.textContent];
    });
  }
})();
