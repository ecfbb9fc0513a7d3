"use strict";
const byId = (id) => document.getElementById(id);

function makeSortable(table) {
  const headings = [...table.tHead.rows[0].cells];
  const number = (text) => (text === "inf" ? Infinity : Number(text));
  const compare = (a, b) =>
    Number.isNaN(number(a)) || Number.isNaN(number(b)) ? a.localeCompare(b) : number(a) - number(b) || 0;
  headings.forEach((heading, column) => {
    heading.querySelector("button").addEventListener("click", () => {
      const falling = heading.ariaSort ? heading.ariaSort === "ascending" : !heading.matches(".key");
      headings.forEach((other) => other.removeAttribute("aria-sort"));
      heading.ariaSort = falling ? "descending" : "ascending";
      const text = (row) => row.cells[column].textContent.trim();
      const rows = [...table.tBodies[0].rows];
      table.tBodies[0].append(...rows.sort((a, b) => compare(text(a), text(b)) * (falling ? -1 : 1)));
    });
  });
}

function startViewer({ images, filters, first }) {
  const fill = (id, labels, chosen) => {
    byId(id).append(...labels.map((label) => new Option(label)));
    byId(id).selectedIndex = chosen;
  };
  const sides = ["Noisy", "Clean", ...filters.map(([, heading]) => heading)];
  const proposed = filters.findIndex(([name]) => name === first);
  fill("image", images.map((image) => image.title), 0);
  fill("noise", images[0].noises.map((noise) => noise.label), images[0].noises.length >> 1);
  fill("left", sides, 0);
  fill("right", sides, 2 + Math.max(proposed, 0));

  const stage = byId("stage");
  const centre = [0.5, 0.5]; // the point of the picture in the middle of the stage

  function draw() {
    const image = images[byId("image").selectedIndex];
    const noise = image.noises[byId("noise").selectedIndex];
    const views = [noise.noisy, image.clean, ...filters.map(([name]) => noise.filters[name])];
    const zoom = byId("zoom").valueAsNumber;
    centre.forEach((value, axis) => (centre[axis] = Math.min(Math.max(value, 0.5 / zoom), 1 - 0.5 / zoom)));
    const shift = centre.map((value) => `${100 * (0.5 - value * zoom)}%`);
    for (const side of ["left", "right"]) {
      const index = byId(side).selectedIndex;
      const view = views[index];
      const picture = byId(`${side}-picture`);
      if (picture.src !== view.source) picture.src = view.source;
      picture.style.transform = `translate(${shift}) scale(${zoom})`;
      const score = view === image.clean ? "" : `: ${view.psnr} dB`;
      byId(`${side}-caption`).textContent = `${sides[index]}${score}\n${view.params}`;
    }
    const divider = `${byId("divider").value}%`;
    byId("curtain").style.clipPath = `inset(0 0 0 ${divider})`;
    byId("handle").style.left = divider;
  }

  stage.addEventListener("pointerdown", (down) => {
    const box = stage.getBoundingClientRect();
    const zoom = byId("zoom").valueAsNumber;
    const panning = zoom > 1 && down.target !== byId("handle");
    const start = [...centre];
    stage.setPointerCapture(down.pointerId);
    stage.onpointermove = (move) => {
      if (panning) {
        centre[0] = start[0] - (move.clientX - down.clientX) / box.width / zoom;
        centre[1] = start[1] - (move.clientY - down.clientY) / box.height / zoom;
      } else {
        byId("divider").value = (100 * (move.clientX - box.left)) / box.width;
      }
      draw();
    };
    stage.onpointermove(down);
  });
  stage.addEventListener("lostpointercapture", () => (stage.onpointermove = null));
  document.querySelector(".viewer form").addEventListener("input", draw);
  draw();
}

document.querySelectorAll("table.sortable").forEach(makeSortable);
if (byId("views")) startViewer(JSON.parse(byId("views").textContent));
