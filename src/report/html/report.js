// @ts-check
"use strict";

/**
 * @template {Element} T
 * @param {ParentNode} parent
 * @param {string} selector
 * @param {new () => T} type
 * @returns {T[]}
 */
function all(parent, selector, type) {
  return [...parent.querySelectorAll(selector)].filter(/** @returns {own is T} */ (own) => own instanceof type);
}

/** @type {WeakMap<HTMLElement, string>} */
const texts = new WeakMap();

/**
 * What a search looks through: all of an obligation but the headings.
 * @param {HTMLElement} row
 */
function textOf(row) {
  let text = texts.get(row);
  if (text === undefined) {
    text = all(row, "summary, dd", HTMLElement).map((part) => part.textContent).join(" ").toLowerCase();
    texts.set(row, text);
  }
  return text;
}

/**
 * Sets the filter to work.
 * @param {HTMLFormElement} form
 * @returns {() => void} Clears it.
 */
function enableFilter(form) {
  const [search] = all(form, "#search", HTMLInputElement);
  const [status, component] = all(form, "select", HTMLSelectElement);
  const [unfold] = all(form, "#unfold", HTMLButtonElement);
  const [shown] = all(form, "#shown", HTMLOutputElement);
  const groups = all(document, ".component", HTMLElement).map((group) => ({
    group,
    batches: all(group, ".batch", HTMLElement).map((batch) => ({ batch, rows: all(batch, "details", HTMLDetailsElement) })),
  }));
  const everyRow = groups.flatMap(({ batches }) => batches.flatMap(({ rows }) => rows));

  function apply() {
    const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
    const [wanted, wantedGroup] = [status.value, component.value];
    /** @param {HTMLElement} row */
    const fits = (row) =>
      (wanted === "unproved" ? row.dataset.status !== "proved" : !wanted || row.dataset.status === wanted) &&
      words.every((word) => textOf(row).includes(word));
    let total = 0;
    for (const { group, batches } of groups) {
      const before = total;
      for (const { batch, rows } of batches) {
        let count = 0;
        for (const row of rows) {
          const isShown = (!wantedGroup || wantedGroup === group.id) && fits(row);
          row.toggleAttribute("hidden", !isShown);
          count += Number(isShown);
        }
        batch.hidden = count === 0;
        batch.style.setProperty("--rows", String(count));
        total += count;
      }
      group.hidden = total === before && Boolean(words.length || wanted || wantedGroup);
    }
    shown.value = `${total} of ${everyRow.length} shown`;
  }

  form.addEventListener("input", apply);
  form.addEventListener("submit", (event) => event.preventDefault());
  unfold.addEventListener("click", () => {
    const opens = unfold.textContent === "Open all";
    everyRow.forEach((row) => (row.open = opens));
    unfold.textContent = opens ? "Close all" : "Open all";
  });
  form.hidden = false;
  apply();
  return () => {
    form.reset();
    apply();
  };
}

const [clearFilter] = all(document, "#filter", HTMLFormElement).map(enableFilter);

/**
 * Brings the target of a link into view, even if it is folded away or filtered out.
 * @param {string} hash
 */
function reveal(hash) {
  const target = document.getElementById(hash.slice(1));
  if (!target) return;
  if (target.closest("[hidden]")) clearFilter();
  const fold = target.closest("details");
  if (fold) fold.open = true;
  target.scrollIntoView();
}

addEventListener("click", ({ target }) => {
  const link = target instanceof Element && target.closest("a[href]");
  if (link) reveal(link.getAttribute("href") ?? "");
});
addEventListener("hashchange", () => reveal(location.hash));
reveal(location.hash);

/** @type {HTMLDetailsElement[]} */
let openedForPrint = [];
addEventListener("beforeprint", () => {
  openedForPrint = all(document, ".fold:not([open])", HTMLDetailsElement);
  openedForPrint.forEach((fold) => (fold.open = true));
});
addEventListener("afterprint", () => openedForPrint.forEach((fold) => (fold.open = false)));
