"use strict";
// Pans and zooms the map, and shows what a chosen guard watches.
(() => {
  const world = document.querySelector("#map .world");
  if (!world) return;
  const sheet = world.ownerSVGElement;
  const scale = sheet.querySelector(".scale");
  const caption = document.getElementById("choice");
  const hint = caption.textContent;
  const [left, top, width, height] = world.getAttribute("viewBox").split(" ").map(Number);
  const guards = [...world.querySelectorAll(".guard")].map((element) => {
    const { e: x, f: y } = element.transform.baseVal[0].matrix;
    const [dx, dy] = element.querySelector(".pin").dataset.offset.split(" ").map(Number);
    return { element, x, y, dx, dy, id: element.dataset.guard, hadRoom: !element.classList.contains("dot") };
  });
  // The view's corner, and how many of the map's units one of the sheet's is.
  let view = { x: left, y: top, size: 1 };

  function show({ x, y, size }) {
    const within = (value, start, length) => Math.min(Math.max(value, start), start + length * (1 - size));
    view = { x: within(x, left, width), y: within(y, top, height), size };
    world.setAttribute("viewBox", `${view.x} ${view.y} ${width * size} ${height * size}`);
    world.style.setProperty("--pin", size);

    showPins(guards.filter(isInView));

    const least = 60 * size * scale.dataset.metres;
    const power = 10 ** Math.floor(Math.log10(least));
    const bar = [1, 2, 5, 10].map((factor) => Number((factor * power).toPrecision(1))).find((metres) => metres >= least);
    scale.querySelector("path").setAttribute("d", `M0 0H${(60 * bar) / least}`);
    scale.querySelector("text").textContent = bar >= 1000 ? `${bar / 1000} km` : `${bar} m`;
  }

  // Zooming in makes room for more pins.
  function showPins(shown) {
    const taken = [];
    for (const guard of shown.sort((a, b) => b.hadRoom - a.hadRoom)) {
      const [x, y] = [guard.x / view.size + guard.dx, guard.y / view.size + guard.dy];
      const isFree = () => shown.length <= 200 && taken.every((other) => Math.hypot(other.x - x, other.y - y) >= 16);
      const hasRoom = guard.hadRoom || view.size <= 1 / 32 || (view.size < 1 && isFree());
      guard.element.classList.toggle("dot", !hasRoom);
      if (hasRoom) taken.push({ x, y });
    }
  }

  function isInView({ x, y }) {
    return x >= view.x && y >= view.y && x <= view.x + width * view.size && y <= view.y + height * view.size;
  }

  // A place is counted from the corner of the map's frame, in the sheet's units.
  function placeOf(event) {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(sheet.getScreenCTM().inverse());
    return { x: at.x - left, y: at.y - top };
  }

  function zoom(factor, place = { x: width / 2, y: height / 2 }) {
    const size = Math.min(Math.max(view.size / factor, 1 / 64), 1);
    show({ x: view.x + place.x * (view.size - size), y: view.y + place.y * (view.size - size), size });
  }

  function choose(id) {
    const wasChosen = world.querySelector(".guard.chosen")?.dataset.guard === id;
    document.querySelectorAll(".chosen").forEach((element) => element.classList.remove("chosen"));
    const own = id === undefined || wasChosen ? [] : document.querySelectorAll(`[data-guard="${id}"]`);
    own.forEach((element) => element.classList.add("chosen"));
    world.classList.toggle("has-choice", own.length > 0);
    caption.textContent = document.querySelector("tr.chosen")?.dataset.caption ?? hint;
  }

  let drag = null;
  sheet.addEventListener("pointerdown", (event) => {
    drag = { from: placeOf(event), view, guard: event.target.closest(".guard")?.dataset.guard, hasMoved: false };
    sheet.setPointerCapture(event.pointerId);
  });
  sheet.addEventListener("pointermove", (event) => {
    if (!drag) return;
    const [dx, dy] = ["x", "y"].map((axis) => placeOf(event)[axis] - drag.from[axis]);
    drag.hasMoved ||= Math.hypot(dx, dy) > 4;
    if (drag.hasMoved) show({ x: drag.view.x - dx * view.size, y: drag.view.y - dy * view.size, size: view.size });
  });
  sheet.addEventListener("pointerup", () => {
    if (drag && !drag.hasMoved) choose(drag.guard);
    drag = null;
  });
  sheet.addEventListener("pointercancel", () => (drag = null));
  sheet.addEventListener("wheel", (event) => {
    // With all of the map in view, scrolling down goes on down the page.
    if (view.size === 1 && event.deltaY >= 0) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.3 : 1 / 1.3, placeOf(event));
  }, { passive: false });
  document.getElementById("zoom-in").addEventListener("click", () => zoom(2));
  document.getElementById("zoom-out").addEventListener("click", () => zoom(0.5));
  document.getElementById("zoom-all").addEventListener("click", () => zoom(0));

  for (const row of document.querySelectorAll("tr[data-guard]")) {
    row.addEventListener("keydown", (event) => event.key === "Enter" && row.click());
    row.addEventListener("click", () => {
      choose(row.dataset.guard);
      const guard = guards.find((guard) => guard.id === row.dataset.guard);
      if (guard) show({ x: guard.x - (width * view.size) / 2, y: guard.y - (height * view.size) / 2, size: view.size });
      document.getElementById("map").scrollIntoView({ block: "nearest" });
    });
  }
  addEventListener("beforeprint", () => {
    choose(undefined);
    zoom(0);
  });
  show(view);
})();
