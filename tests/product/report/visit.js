// Uses the report as a reader would, and replaces the page with what it found.
{
  const one = (selector) => document.querySelector(selector);
  const every = (selector) => [...document.querySelectorAll(selector)];
  const id = (row) => row.querySelector("summary").childNodes[1].textContent.trim();
  const visible = () => every(".batch > details").filter((row) => row.checkVisibility()).map(id);
  const choose = (search, status, component) => {
    [one("#search").value, one("#status").value, one("#component").value] = [search, status, component];
    one("#search").dispatchEvent(new Event("input", { bubbles: true }));
    return visible();
  };
  const target = (link) => document.getElementById(link.getAttribute("href").slice(1));
  const found = {
    first: one("header #summary strong").textContent,
    foreign: every("img, u, s, main h1, [src], link").length,
    deadLinks: every("[href]").filter((link) => !target(link)).length,
    label: one("#labelled-invariants td").textContent,
    boxes: every("svg .name").map((name) => name.textContent),
    arrows: every("svg path title").map((tip) => tip.textContent),
    atFirst: visible().length,
    unproved: choose("", "unproved", ""),
    ofComponent: choose("", "", "c3").length,
    searched: choose("AXLES + glued", "proved", ""),
    count: one("#shown").value,
  };
  const mention = every("#not-proved a.mention").pop();
  mention.click();
  found.hiddenTargetRevealed = target(mention).checkVisibility() && target(mention).open;
  const link = target(mention).querySelector("dd a");
  const before = target(link).checkVisibility();
  link.click();
  found.lineIsVisible = [before, target(link).checkVisibility()];
  found.line = target(link).textContent;
  found.comment = target(link).querySelector(".comment").textContent.trim();
  found.keyword = one("pre .keyword").textContent;
  dispatchEvent(new Event("beforeprint"));
  found.foldedInPrint = every("table").filter((table) => !table.checkVisibility()).length;
  document.body.textContent = JSON.stringify(found);
}
