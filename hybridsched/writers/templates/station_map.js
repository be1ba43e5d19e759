// A map of stations on a canvas, with pan and zoom. The pages and the app each draw on one.
"use strict";
const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const INK = "#1c2733", FONT = "12px system-ui, sans-serif", PRINT_SIZE = [720, 520];

class StationMap {
  // The centre in map units, the pixels per unit, and the scale at which all stations fit.
  view = { x: 0, y: 0, scale: 1, fitScale: 1 };
  width = 0;
  height = 0;
  #frameRequest = 0;

  // `paint(ctx)` draws all but the scale bar. `onClick(x, y)` gets clicks that do not end a drag.
  constructor(canvas, { names, points, inKm }, paint, onClick) {
    Object.assign(this, { canvas, names, points, inKm, paint, ctx: canvas.getContext("2d") });
    const [zoomIn, zoomOut, fit] = canvas.parentNode.querySelectorAll("button");
    zoomIn.onclick = () => this.zoom(1.6);
    zoomOut.onclick = () => this.zoom(1 / 1.6);
    fit.onclick = () => this.fit();
    this.#handlePointers(onClick);
    addEventListener("beforeprint", () => this.fit(...PRINT_SIZE));
    addEventListener("afterprint", () => this.fit());
    addEventListener("resize", () => {
      if (canvas.clientWidth !== this.width && !matchMedia("print").matches) this.fit();
    });
  }

  pixelOf(station) {
    const [east, north] = this.points[station], { x, y, scale } = this.view;
    return [this.width / 2 + (east - x) * scale, this.height / 2 - (north - y) * scale];
  }

  isVisible([x, y], margin = 0) {
    return x >= margin && y >= margin && x <= this.width - margin && y <= this.height - margin;
  }

  visibleStations() {
    return [...this.points.keys()].filter((station) => this.isVisible(this.pixelOf(station)));
  }

  // The nearest station within `radius` pixels, or -1.
  stationAt(x, y, radius) {
    const pixels = this.points.map((_, station) => this.pixelOf(station));
    return indexOfMin(pixels.map(([px, py]) => Math.hypot(px - x, py - y)), radius);
  }

  centreOn(stations, maxScale = Infinity) {
    const [west, east] = extent(stations.map((station) => this.points[station][0]));
    const [south, north] = extent(stations.map((station) => this.points[station][1]));
    const [width, height] = [0.86 * this.width, 0.84 * this.height];
    const scale = Math.min(width / (east - west), height / (north - south), maxScale);
    Object.assign(this.view, { x: (west + east) / 2, y: (south + north) / 2 });
    this.view.scale = isFinite(scale) ? scale : 100; // A single point has no extent.
  }

  fit(width = this.canvas.clientWidth, height = this.canvas.clientHeight) {
    Object.assign(this, { width, height });
    this.centreOn([...this.points.keys()]);
    this.view.fitScale = this.view.scale;
    this.draw();
  }

  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const { view } = this;
    const scale = clamp(view.scale * factor, view.fitScale / 4, view.fitScale * 1e5);
    view.x += (x - this.width / 2) * (1 / view.scale - 1 / scale);
    view.y -= (y - this.height / 2) * (1 / view.scale - 1 / scale);
    view.scale = scale;
    this.requestDraw();
  }

  draw() {
    const ratio = Math.max(2, devicePixelRatio); // At least 2, so that it prints sharply.
    [this.canvas.width, this.canvas.height] = [this.width * ratio, this.height * ratio];
    this.ctx.scale(ratio, ratio);
    this.ctx.lineJoin = "round";
    this.paint(this.ctx);
    if (this.inKm) this.#drawScaleBar();
  }

  requestDraw() {
    cancelAnimationFrame(this.#frameRequest);
    this.#frameRequest = requestAnimationFrame(() => this.draw());
  }

  isZoomedOut() {
    return this.view.scale < 4 * this.view.fitScale;
  }

  drawLine(line, colour, { width, alpha, arrows }) {
    const { ctx } = this;
    Object.assign(ctx, { strokeStyle: colour, fillStyle: colour });
    Object.assign(ctx, { lineWidth: width, globalAlpha: alpha });
    ctx.beginPath();
    for (const point of line) ctx.lineTo(...point);
    ctx.stroke();
    for (let i = 1; arrows && i < line.length; i++) {
      const [x0, y0] = line[i - 1], [x1, y1] = line[i], length = Math.hypot(x1 - x0, y1 - y0);
      const tip = [x0 + 0.6 * (x1 - x0), y0 + 0.6 * (y1 - y0)], size = 5 + width * 1.5;
      if (length < 34 || !this.isVisible(tip)) continue;
      const dx = (size * (x1 - x0)) / length, dy = (size * (y1 - y0)) / length;
      ctx.beginPath();
      ctx.moveTo(...tip);
      ctx.lineTo(tip[0] - dx - dy / 2, tip[1] - dy + dx / 2);
      ctx.lineTo(tip[0] - dx + dy / 2, tip[1] - dy - dx / 2);
      ctx.fill();
    }
    ctx.globalAlpha = 1;
  }

  drawRing([x, y], colour, isFilled) {
    const { ctx } = this;
    Object.assign(ctx, { strokeStyle: colour, fillStyle: colour, lineWidth: 2.5 });
    ctx.beginPath();
    ctx.arc(x, y, 7, 0, 2 * Math.PI);
    ctx.stroke();
    if (isFilled) ctx.fill();
  }

  // A triangle for each station, a square for a base, and a diamond for a permanent station.
  drawMarks({ bases, permanent, permanentColour, stations = this.visibleStations(), colour = INK }) {
    const { ctx } = this, size = this.points.length > 400 && this.isZoomedOut() ? 1.3 : 3.6;
    ctx.fillStyle = colour;
    ctx.beginPath();
    for (const station of stations) {
      const [x, y] = this.pixelOf(station);
      if (bases.includes(station)) ctx.rect(x - 5, y - 5, 10, 10);
      ctx.moveTo(x, y - size * 1.2);
      ctx.lineTo(x + size, y + size * 0.7);
      ctx.lineTo(x - size, y + size * 0.7);
    }
    ctx.fill();
    ctx.fillStyle = permanentColour;
    for (const station of permanent) {
      ctx.fill(new Path2D(`M${this.pixelOf(station)}m0-9l9 9l-9 9l-9-9z`));
    }
  }

  // Labels `first`, and then the other visible stations unless there are more than `limit`.
  // A label that would overlap an earlier one is left out.
  drawLabels(first, { bold, limit = 250, textOf = (station) => this.names[station] }) {
    const { ctx } = this, visible = this.visibleStations(), boxes = [];
    Object.assign(ctx, { fillStyle: INK, strokeStyle: "#fbfcfd", lineWidth: 3 });
    for (const station of new Set([...first, ...(visible.length > limit ? [] : visible)])) {
      ctx.font = (bold.includes(station) ? "bold " : "") + FONT;
      const text = textOf(station), { width } = ctx.measureText(text);
      const [px, py] = this.pixelOf(station);
      const x = px + 9 + width > this.width ? px - 9 - width : px + 9, y = py - 7;
      const overlaps = (b) => x < b.right + 4 && x + width > b.left - 4 && Math.abs(y - b.y) < 14;
      if (boxes.some(overlaps)) continue;
      boxes.push({ left: x, right: x + width, y });
      ctx.strokeText(text, x, y);
      ctx.fillText(text, x, y);
    }
  }

  #drawScaleBar() {
    const { ctx, view } = this, maxKm = 110 / view.scale, y = this.height - 14;
    const power = 10 ** Math.floor(Math.log10(maxKm));
    const km = power * [5, 2, 1].find((n) => n * power <= maxKm);
    Object.assign(ctx, { strokeStyle: INK, fillStyle: INK, lineWidth: 1.5, font: FONT });
    ctx.stroke(new Path2D(`M12 ${y - 5}v5h${km * view.scale}v-5`));
    ctx.fillText(km < 1 ? `${+(1000 * km).toPrecision(1)} m` : `${km} km`, 18, y - 6);
    ctx.fillText("↑ N", 12, 22);
  }

  // One pointer pans. Two pointers, or the wheel, zoom.
  #handlePointers(onClick) {
    const { canvas, view } = this, pointers = new Map();
    let pixelsDragged = 0;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      pixelsDragged = 0;
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
      if (!pointers.has(pointerId)) return;
      const [fromX, fromY] = pointers.get(pointerId);
      const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
      pointers.set(pointerId, [x, y]);
      pixelsDragged += Math.hypot(x - fromX, y - fromY);
      view.x -= (x - fromX) / view.scale / pointers.size;
      view.y += (y - fromY) / view.scale / pointers.size;
      if (!other) return this.requestDraw();
      const toOther = (px, py) => Math.hypot(px - other[0], py - other[1]) || 1;
      this.zoom(toOther(x, y) / toOther(fromX, fromY), (x + other[0]) / 2, (y + other[1]) / 2);
    };
    canvas.onclick = (event) => pixelsDragged < 6 && onClick(event.offsetX, event.offsetY);
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-Math.sign(event.deltaY) * 0.2), event.offsetX, event.offsetY);
    }, { passive: false });
  }
}

// The least and the greatest value. Math.min(...values) could overflow the stack.
function extent(values) {
  const widen = ([low, high], value) => [Math.min(low, value), Math.max(high, value)];
  return values.reduce(widen, [Infinity, -Infinity]);
}

// The index of the least value, or -1 if none is under `limit`.
function indexOfMin(values, limit) {
  return values.reduce((best, value, i) => (value < (values[best] ?? limit) ? i : best), -1);
}
