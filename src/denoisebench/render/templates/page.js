"use strict";
const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];

// Readings. The address holds the chosen one, so that a reload or a sent link shows the same.

const radios = all("#reading input");
const chosenReading = () => radios.find((radio) => radio.checked)?.value;
const twinOf = (element, reading) => element?.closest(".twins")?.querySelector(`[data-reading="${reading}"]`);

function replaceHistory(state, address) {
  try {
    history.replaceState(state, "", address);
  } catch {
    // A preview in a sandbox may forbid this; the page works without it.
  }
}

function showReading(reading) {
  const radio = radios.find((each) => each.value === reading) ?? radios[0];
  if (!radio) return;
  radio.checked = true;
  const address = new URL(location);
  if (radio === radios[0]) address.searchParams.delete("reading");
  else address.searchParams.set("reading", radio.value);
  const twin = twinOf(byId(location.hash.slice(1)), radio.value);
  if (twin) address.hash = twin.id;
  replaceHistory(history.state, address);
  document.dispatchEvent(new Event("reading"));
}

function followAddress() {
  const target = byId(location.hash.slice(1));
  target?.closest("details")?.setAttribute("open", "");
  showReading(target?.dataset.reading ?? new URLSearchParams(location.search).get("reading"));
}

function startReadings() {
  for (const radio of radios) radio.addEventListener("change", () => showReading(radio.value));
  for (const button of all("button.switch")) {
    button.addEventListener("click", () => {
      showReading(button.value);
      twinOf(button, button.value).querySelector("button.switch").focus({ preventScroll: true });
    });
  }
  addEventListener("popstate", followAddress);
  followAddress();
}

// Copying

async function copy(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page served without HTTPS has only the older way.
    const fill = (event) => {
      event.clipboardData.setData("text/plain", text);
      event.preventDefault();
    };
    document.addEventListener("copy", fill);
    const copied = document.execCommand("copy");
    document.removeEventListener("copy", fill);
    return copied;
  }
}

let statusTimer;

function makeCopying(button) {
  const source = button.previousElementSibling; // a command, or the link to a table's file
  button.addEventListener("click", async () => {
    const data = source.href?.slice(source.href.indexOf(",") + 1);
    const copied = await copy(data ? decodeURIComponent(data) : source.textContent);
    byId("status").textContent = copied ? "Copied" : "This browser did not allow copying";
    clearTimeout(statusTimer);
    statusTimer = setTimeout(() => (byId("status").textContent = ""), 2000);
  });
}

// Tables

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

// The rows' labels stay while a table scrolls sideways, as many as leave room for a number.
function pinLabels(frame) {
  const room = frame.clientWidth - 90;
  let left = 0;
  all("thead th.key", frame).forEach((heading, column) => {
    const width = heading.getBoundingClientRect().width;
    frame.style.setProperty(`--left${column + 1}`, left + width <= room ? `${left}px` : "auto");
    left += width;
  });
}

// The viewer

function startViewer({ images, first }) {
  const form = document.querySelector(".viewer form");
  const stage = byId("stage");
  const sides = ["left", "right"];
  const centre = [0.5, 0.5]; // the point of the picture in the middle of the stage
  const under = (reading) => images.filter((image) => image.reading === reading);
  const viewsOf = (image, level) => [image.noises[level].noisy, image.clean, ...image.noises[level].filters];

  // The first reading has every filter, so it fills the lists.
  const main = under(images[0].reading);
  const offered = viewsOf(main[0], 0);
  const fill = (id, labels, chosen) => {
    byId(id).append(...labels.map((label) => new Option(label)));
    byId(id).selectedIndex = chosen;
  };
  fill("image", main.map((image) => image.title), 0);
  fill("noise", main[0].noises.map((noise) => noise.label), main[0].noises.length >> 1);
  fill("left", offered.map((view) => view.heading), 0);
  fill("right", offered.map((view) => view.heading), Math.max(offered.findIndex((view) => view.name === first), 2));

  // Returns the image and its two views under the chosen reading, or else under the first.
  function chosen() {
    const [index, level] = ["image", "noise"].map((id) => byId(id).selectedIndex);
    const wanted = sides.map((side) => offered[byId(side).selectedIndex]);
    const pick = (image) => wanted.map(({ name }) => image && viewsOf(image, level).find((view) => view.name === name));
    const preferred = under(chosenReading() ?? images[0].reading)[index];
    const missing = wanted.find((_, side) => !pick(preferred)[side]);
    const image = missing ? main[index] : preferred;
    return { image, views: pick(image), missing };
  }

  function draw() {
    const { image, views, missing } = chosen();
    const zoom = byId("zoom").valueAsNumber;
    centre.forEach((value, axis) => (centre[axis] = Math.min(Math.max(value, 0.5 / zoom), 1 - 0.5 / zoom)));
    const shift = centre.map((value) => `${100 * (0.5 - value * zoom)}%`);
    sides.forEach((side, index) => {
      const view = views[index];
      const picture = byId(`${side}-picture`);
      if (picture.src !== view.source) picture.src = view.source;
      picture.style.transform = `translate(${shift}) scale(${zoom})`;
      const score = view === image.clean ? "" : `: ${view.psnr} dB`;
      byId(`${side}-caption`).textContent = `${view.heading}${score}\n${view.params.replaceAll(" = ", "\u00a0=\u00a0")}`;
    });
    const divider = `${byId("divider").value}%`;
    byId("curtain").style.clipPath = `inset(0 0 0 ${divider})`;
    byId("handle").style.left = divider;
    const about = `A JPEG crop of ${image.title}; PSNR is of the whole lossless image.`;
    byId("viewer-notes").textContent = [about, ...image.notes].join(" ");
    const label = byId("viewer-reading");
    if (label) {
      label.textContent = `${image.reading} reading${missing ? `, the only one with ${missing.heading}` : ""}`;
      label.classList.toggle("only", Boolean(missing));
    }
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

  stage.addEventListener("keydown", (event) => {
    const arrow = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] }[event.key];
    const closer = { "+": 1, "=": 1, "-": -1 }[event.key];
    const zoom = byId("zoom").valueAsNumber;
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    if (closer) byId("zoom").valueAsNumber += closer / 2;
    else if (arrow && zoom > 1) arrow.forEach((step, axis) => (centre[axis] += (0.1 * step) / zoom));
    else if (arrow?.[0]) byId("divider").valueAsNumber += 5 * arrow[0];
    else return;
    event.preventDefault();
    draw();
  });

  const controls = [...form.elements];
  history.state?.forEach((value, index) => {
    const control = controls[index];
    control.value = value;
    if (control.selectedIndex < 0) control.selectedIndex = 0; // the page was made again without it
  });
  const remember = () => replaceHistory(controls.map((control) => control.value), location);
  form.addEventListener("change", remember);
  for (const name of ["keyup", "pointerup"]) stage.addEventListener(name, remember);
  form.addEventListener("input", draw);
  document.addEventListener("reading", draw);
  addEventListener("pageshow", draw);
  draw();
}

startReadings();
all("button.copy").forEach(makeCopying);
all("table.sortable").forEach(makeSortable);
const resizing = new ResizeObserver((changes) => changes.forEach(({ target }) => pinLabels(target)));
all(".scroll").forEach((frame) => resizing.observe(frame));
if (byId("views")) startViewer(JSON.parse(byId("views").textContent));
