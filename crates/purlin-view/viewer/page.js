// The controls. Whatever comes from the model is put in the page as text, never as markup.
/* global MODEL, Camera, Renderer, ResultSet, byId, decoded, dot, plus, scaled */

/** Each layer's title, whether it starts shown, and the width of its lines. */
const LAYERS = /** @type {const} */ ([
  ["members", "Members", true, 2.4], ["surfaces", "Surfaces", true, 1], ["supports", "Supports", true, 1.4],
  ["releases", "Releases", true, 3], ["panels", "Load panels", true, 1.2], ["axes", "Local axes", false, 2],
]);
const VIEWS = /** @type {const} */ ([["3D", -0.96, 0.44], ["Plan", -Math.PI / 2, Math.PI / 2], ["Front", -Math.PI / 2, 0], ["Side", 0, 0]]);
const FINDINGS_AT_ONCE = 300;

/** @template {keyof HTMLElementTagNameMap} K @param {HTMLElement} parent @param {K} tag @param {string} text */
function append(parent, tag, text = "") {
  const element = parent.appendChild(document.createElement(tag));
  element.textContent = text;
  return element;
}

class Viewer {
  /** @param {HTMLCanvasElement} canvas @param {WebGL2RenderingContext} gl */
  constructor(canvas, gl) {
    this.canvas = canvas;
    this.renderer = new Renderer(canvas, gl);
    this.camera = new Camera(canvas, () => this.redraw());
    /** @type {Map<Layer, Shapes>} */
    this.decoded = new Map();
    /** @type {number[]} */
    this.selected = [];
    /** @type {Vector?} */
    this.marked = null;
    /** @type {Loading | undefined} */
    this.loading = undefined;
    /** @type {ResultSet?} */
    this.results = null;
    /** @type {ResultPicture?} */
    this.picture = null;
    this.pending = 0;
    this.addControls();
    this.addPointer();
    byId("count").textContent = MODEL.findings.length ? `Findings (${MODEL.findings.length})` : "No findings";
    this.listFindings(byId("findings"), MODEL.findings, 0);
    this.chooseLoading();
    this.camera.frame(MODEL.bulk[0], MODEL.bulk[1], false);
    new ResizeObserver(() => this.redraw()).observe(canvas);
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault());
    canvas.addEventListener("webglcontextrestored", () => {
      this.renderer = new Renderer(canvas, gl);
      this.redraw();
    });
  }

  /** @param {Layer} layer */
  shapes(layer) {
    const shapes = this.decoded.get(layer) ?? { lines: decoded(layer.lines), triangles: decoded(layer.triangles) };
    this.decoded.set(layer, shapes);
    return shapes;
  }

  /** The heights that are shown: of a storey, from just above the one below to its own level. */
  band() {
    const chosen = byId("storey").value;
    const [below, own, above] = [-1, 0, 1].map((step) => (chosen ? MODEL.storeys[Number(chosen) + step] : undefined));
    return [below ? below.height + 0.06 : -1e30, own && above ? own.height + 0.06 : 1e30];
  }

  /** @returns {Frame} */
  frame() {
    const step = Math.min(MODEL.symbol, 30 * this.camera.pixel);
    // Lines thin out as they crowd together.
    const thin = Math.max(0.4, Math.min(1, MODEL.symbol / this.camera.pixel / 16));
    const seeThrough = byId("show-through").checked || this.picture !== null;
    /** @type {Drawn[]} */
    const layers = LAYERS.filter(([name]) => byId(`show-${name}`).checked).map(([name, , , width]) => {
      const shapes = this.shapes(MODEL.layers[name]);
      const hidden = name === "surfaces" && this.picture?.contours;
      const fade = this.picture && name === "members" ? 0.45 : 0;
      const opacity = name === "surfaces" && seeThrough ? 0.3 : 1;
      return { shapes: hidden ? { ...shapes, triangles: new Float32Array() } : shapes, width: Math.max(1, width * thin), step, opacity, fade };
    });
    if (this.picture) {
      const { shapes, opacity, contours } = this.picture;
      layers.push({ shapes, width: opacity < 1 ? 1.2 : 2, step: 2.5 * MODEL.symbol * 4 ** Number(byId("scale").value), opacity, flat: contours || opacity < 1 });
    } else if (this.loading?.loads) {
      layers.push({ shapes: this.shapes(this.loading.loads), width: 1.4, step, opacity: 1 });
    }
    return { camera: this.camera, band: this.band(), selected: this.selected, layers };
  }

  redraw() {
    this.pending ||= requestAnimationFrame(() => {
      this.pending = 0;
      this.renderer.draw(this.frame());
      const [x, y] = this.camera.project(this.marked ?? [0, 0, 0]);
      byId("marker").hidden = !this.marked;
      Object.assign(byId("marker").style, { left: `${x}px`, top: `${y}px` });
      const [right, up] = this.camera.axes();
      byId("triad").innerHTML = ["#e03131", "#2f9e44", "#1971c2"].map((colour, index) => {
        const axis = MODEL.upright.slice(3 * index, 3 * index + 3);
        const [dx, dy] = [dot(axis, right), -dot(axis, up)];
        return `<path d="M0 0L${28 * dx} ${28 * dy}" stroke="${colour}" stroke-width="2.5"/><text x="${40 * dx - 5}" y="${40 * dy + 5}" fill="${colour}">${"XYZ"[index]}</text>`;
      }).join("");
    });
  }

  /** Where a point of the model is in the window. @param {Vector} point */
  onScreen(point) {
    const offset = plus(point, MODEL.centre, -1);
    const place = [0, 1, 2].map((row) => dot([0, 3, 6].map((column) => MODEL.upright[column + row]), offset));
    const { left, top } = this.canvas.getBoundingClientRect();
    return plus(this.camera.project(place), [left, top]);
  }

  /** @param {boolean} fly */
  fit(fly) {
    const [low, high] = this.band().map((height) => Math.max(-MODEL.half[2], Math.min(MODEL.half[2], height)));
    this.camera.frame([0, 0, (low + high) / 2], [MODEL.half[0], MODEL.half[1], (high - low) / 2], fly);
  }

  /** Flies to a point, or else to the box around some elements. @param {number[]} items @param {Vector?} at */
  flyTo(items, at) {
    const [wanted, low, high] = [new Set(items), [Infinity, Infinity, Infinity], [-Infinity, -Infinity, -Infinity]];
    for (const corners of this.frame().layers.flatMap(({ shapes }) => [shapes.lines, shapes.triangles])) {
      for (let first = 0; first < corners.length; first += 8) {
        for (let axis = 0; axis < 3 && wanted.has(corners[first + 7]); axis++) {
          [low[axis], high[axis]] = [Math.min(low[axis], corners[first + axis]), Math.max(high[axis], corners[first + axis])];
        }
      }
    }
    const margin = Array(3).fill(Math.min(2 * MODEL.symbol, 1.2));
    if (at) this.camera.frame(at, margin, true);
    else if (low[0] <= high[0]) this.camera.frame(scaled(plus(low, high), 0.5), plus(margin, plus(high, low, -1), 0.5), true);
  }

  /** Marks some elements, and shows the properties of the first. @param {number[]} items */
  select(items) {
    const panel = byId("properties");
    this.selected = items;
    panel.hidden = items.length === 0;
    panel.replaceChildren();
    if (items.length) {
      const [name, kind, ...rest] = MODEL.items[items[0]].map((place) => MODEL.texts[place]);
      append(panel, "h2", name);
      append(panel, "p", kind);
      const table = append(panel, "table");
      const own = rest.flatMap((title, index) => (index % 2 ? [] : [[title, rest[index + 1]]]));
      const results = this.results?.of(items[0]) ?? [];
      for (const [title, value] of [...own, ...(results.length ? [["Results under", this.loading?.name ?? ""]] : []), ...results]) {
        const row = append(table, "tr");
        append(row, "th", title);
        append(row, "td", value);
      }
    }
    this.redraw();
  }

  /** One that stands for many opens into a list of them. @param {HTMLElement} list @param {Finding[]} findings @param {number} first */
  listFindings(list, findings, first) {
    for (const finding of findings.slice(first, first + FINDINGS_AT_ONCE)) {
      const entry = append(list, "li");
      const button = append(entry, "button");
      if (finding.occurrences.length) {
        const details = append(entry, "details");
        append(details, "summary", `All ${finding.occurrences.length}`);
        details.addEventListener("toggle", () => this.listFindings(append(details, "ol"), finding.occurrences, 0), { once: true });
      }
      button.className = finding.severity;
      append(button, "b", `${finding.severity}: ${finding.code}`);
      append(button, "span", finding.message);
      [finding.source, finding.hint].forEach((text) => text && append(button, "small", text));
      button.onclick = () => {
        byId("findings").querySelector(".chosen")?.classList.remove("chosen");
        button.classList.add("chosen");
        byId("storey").value = "";
        byId("show-through").checked = true;
        this.marked = finding.at;
        this.select(finding.items);
        this.flyTo(finding.items, finding.code === "floating" || finding.code === "mechanism" ? null : finding.at);
      };
    }
    if (first + FINDINGS_AT_ONCE < findings.length) {
      const more = append(list, "li");
      append(more, "button", "Show more").onclick = () => {
        more.remove();
        this.listFindings(list, findings, first + FINDINGS_AT_ONCE);
      };
    }
  }

  chooseLoading() {
    const [chosen, list] = [byId("loading").value, byId("result")];
    const shown = list.value;
    this.loading = chosen ? MODEL.loadings[Number(chosen)] : undefined;
    this.results = this.loading?.results ? new ResultSet(this.loading.results) : null;
    const kinds = this.results ? [...this.results.kinds(), ...(this.loading?.loads ? ["Loads"] : [])] : [];
    list.replaceChildren(...kinds.map((kind) => new Option(kind, kind, false, kind === shown)));
    [list, byId("scale")].forEach((control) => control.parentElement?.toggleAttribute("hidden", !this.results));
    this.chooseResult();
  }

  chooseResult() {
    const [kind, legend] = [byId("result").value, byId("legend")];
    this.picture = this.results && kind !== "Loads" ? this.results.picture(kind) : null;
    legend.textContent = this.picture?.legend ?? (this.loading?.selfWeight ? "This case includes self-weight, which is not drawn" : "");
    legend.hidden = !legend.textContent;
    if (this.picture?.contours && kind !== "Deformed shape") append(legend, "div");
    this.select(this.selected);
  }

  addControls() {
    document.title = byId("title").textContent = MODEL.title || "Purlin";
    for (const [name, title, shown] of [...LAYERS, /** @type {const} */ (["through", "See through", false])]) {
      const label = append(byId("layers"), "label");
      Object.assign(append(label, "input"), { id: `show-${name}`, type: "checkbox", checked: shown, onchange: () => this.redraw() });
      label.append(` ${title}`);
    }
    append(byId("views"), "button", "Fit").onclick = () => this.fit(true);
    for (const [title, yaw, pitch] of VIEWS) {
      append(byId("views"), "button", title).onclick = () => {
        Object.assign(this.camera, { yaw, pitch });
        this.fit(false);
      };
    }
    byId("storey").append(...MODEL.storeys.map(({ name }, index) => new Option(name, String(index))).reverse());
    const start = MODEL.loadings.find((own) => own.chosen) ?? MODEL.loadings.find((own) => own.results);
    byId("loading").append(...MODEL.loadings.map((own, index) => new Option(own.name, String(index), false, own === start)));
    byId("storey").onchange = () => this.fit(true);
    byId("loading").onchange = () => this.chooseLoading();
    byId("result").onchange = () => this.chooseResult();
    byId("scale").oninput = () => this.redraw();
    byId("find").onchange = () => {
      const wanted = byId("find").value.trim().toLowerCase();
      // An element answers to its own name, which comes first, and to those of its parts.
      const names = (/** @type {number[]} */ places) => places.filter((_, index) => index === 0 || (index % 2 === 1 && index > 1 && MODEL.texts[places[index - 1]] === "Part"));
      const items = MODEL.items.flatMap((places, item) => (names(places).some((name) => MODEL.texts[name].toLowerCase() === wanted) ? [item] : []));
      byId("find").setCustomValidity(items.length || !wanted ? "" : "Nothing that is drawn has this name");
      byId("find").reportValidity();
      this.select(items);
      this.flyTo(items, null);
    };
  }

  addPointer() {
    const { canvas, camera } = this;
    /** @type {Map<number, Vector>} */
    const down = new Map();
    let travelled = 0;
    canvas.oncontextmenu = (event) => event.preventDefault();
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      down.set(event.pointerId, [event.offsetX, event.offsetY]);
      travelled = down.size > 1 ? Infinity : 0;
    };
    canvas.onpointermove = (event) => {
      const [before, now] = [down.get(event.pointerId), [event.offsetX, event.offsetY]];
      if (!before) return;
      const [[x, y], other] = [plus(now, before, -1), [...down.values()].find((place) => place !== before)];
      down.set(event.pointerId, now);
      travelled += Math.hypot(x, y);
      if (other) camera.zoom(Math.hypot(...plus(before, other, -1)) / (Math.hypot(...plus(now, other, -1)) || 1), other[0], other[1]);
      if (other) camera.pan(x / 2, y / 2);
      else if (event.buttons & 6 || event.shiftKey) camera.pan(x, y);
      else camera.orbit(x, y);
    };
    canvas.onpointercancel = (event) => down.delete(event.pointerId);
    canvas.onpointerup = (event) => {
      if (!down.delete(event.pointerId) || travelled > 4 || event.button !== 0) return;
      this.marked = null;
      this.select([this.renderer.pick(this.frame(), event.offsetX, event.offsetY)].filter((item) => item >= 0));
    };
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      camera.zoom(Math.exp(event.deltaY * (event.deltaMode ? 0.04 : 0.0012)), event.offsetX, event.offsetY);
    }, { passive: false });
    document.onkeydown = (event) => {
      if (event.target instanceof HTMLSelectElement || event.target === byId("find") || event.ctrlKey || event.metaKey) return;
      if (event.key.toLowerCase() === "f") this.fit(true);
      if (event.key === "Escape") this.select([]);
    };
  }
}

{
  const canvas = /** @type {HTMLCanvasElement} */ (document.querySelector("canvas"));
  const gl = canvas.getContext("webgl2", { antialias: true });
  if (gl) Object.assign(window, { viewer: new Viewer(canvas, gl) });
  else byId("title").textContent = "This page needs a browser with WebGL 2";
}
