// Sorts a table by the column whose heading is pressed. Empty cells go last, whichever way it runs.
for (const heading of document.querySelectorAll("table.sortable thead th")) {
  const button = document.createElement("button");
  button.append(...heading.childNodes);
  heading.append(button);
  heading.addEventListener("click", () => {
    const body = heading.closest("table").tBodies[0];
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    const names = new Intl.Collator(undefined, { numeric: true });
    const rows = [...body.rows].map((row) => {
      const cell = row.cells[heading.cellIndex];
      return { row, isNumber: "value" in cell.dataset, value: cell.dataset.value ?? cell.textContent.trim() };
    });
    rows.sort(
      (a, b) =>
        (a.value === "") - (b.value === "") ||
        sign * (a.isNumber ? a.value - b.value : names.compare(a.value, b.value)),
    );
    body.append(...rows.map(({ row }) => row));
    for (const other of heading.parentElement.cells) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
  });
}
