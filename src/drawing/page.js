// @ts-check
"use strict";

/**
 * @typedef {object} Frame
 * @property {string} title
 * @property {string[]} changes
 * @property {string[]} faults
 * @property {Record<string, string>} states
 * @property {Record<string, string>} trains
 * @property {[string[], string[]]} routes
 * @property {string[]} marked
 */

(() => {
  /** @param {string} id */
  const element = (id) => /** @type {HTMLInputElement} */ (document.getElementById(id));
  /** @type {Frame[]} */
  const frames = JSON.parse(element("frames").textContent ?? "[]");
  const shapes = [...document.querySelectorAll(".station [id]")];
  let current = 0;
  let timer = 0;

  /** @param {number} wanted */
  function show(wanted) {
    current = Math.max(0, Math.min(frames.length - 1, wanted));
    const frame = frames[current];
    const changed = [];
    for (const shape of shapes) {
      const state = frame.states[shape.id] ?? "";
      if (state !== (shape.getAttribute("data-state") ?? "")) changed.push(shape);
      shape.setAttribute("data-state", state);
      shape.toggleAttribute("data-marked", frame.marked.includes(shape.id));
      const train = shape.querySelector(".train");
      if (train) train.textContent = frame.trains[shape.id] ?? "";
    }
    const lists = [["Reserved", frame.routes[0]], ["Locked", frame.routes[1]]].filter(([, names]) => names.length);
    element("step").textContent = frames.length > 1 ? `${current} of ${frames.length - 1}: ${frame.title}` : frame.title;
    element("routes").textContent = lists.map(([what, names]) => `${what}: ${[...names].join(", ")}.`).join(" ");
    element("changes").textContent = frame.changes.join("\n");
    element("faults").textContent = frame.faults.join("\n");
    element("slider").value = String(current);
    const focus = document.querySelector(".station [data-marked]") ?? changed.find((shape) => frame.trains[shape.id]) ?? changed[0];
    focus?.scrollIntoView({ block: "nearest", inline: "center" });
    if (current === frames.length - 1) play(false);
  }

  /** @param {boolean} isOn */
  function play(isOn) {
    clearInterval(timer);
    timer = isOn ? window.setInterval(() => show(current + 1), 600) : 0;
    element("play").textContent = isOn ? "Pause" : "Play";
  }

  /** @type {[string, string, () => number][]} */
  const moves = [
    ["first", "Home", () => 0],
    ["back", "ArrowLeft", () => current - 1],
    ["next", "ArrowRight", () => current + 1],
    ["last", "End", () => frames.length - 1],
  ];
  for (const [id, key, target] of moves) {
    element(id).addEventListener("click", () => show(target()));
    document.addEventListener("keydown", (event) => {
      if (event.key !== key || event.altKey) return;
      event.preventDefault();
      show(target());
    });
  }
  element("play").addEventListener("click", () => play(timer === 0));
  element("slider").addEventListener("input", () => show(Number(element("slider").value)));
  const fault = frames.findIndex((frame) => frame.faults.length);
  show(location.hash ? Number(location.hash.slice(1)) || 0 : Math.max(fault, 0));
})();
