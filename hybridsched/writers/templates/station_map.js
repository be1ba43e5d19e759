// A canvas of stations that pans and zooms, for the routes and the baselines alike.
"use strict";
const byId = (id) => document.getElementById(id);
const INK = "#1c2733", FONT = "12px system-ui, sans-serif", PAPER = [720, 520];

class Chart {
  // The point at the middle, and pixels for each unit.
  view = { x: 0, y: 0, scale: 1, whole: 1 };
  width = 0;
  height = 0;
  #frame = 0;

  // `paint` draws all but the scale. `tap` gets a click that did not end a drag.
  constructor(canvas, { names, points, inKm }, paint, tap) {
    Object.assign(this, { canvas, names, points, inKm, paint, pen: canvas.getContext("2d") });
    const [closer, further, whole] = canvas.parentNode.querySelectorAll("button");
    closer.onclick = () => this.zoom(1.6);
    further.onclick = () => this.zoom(1 / 1.6);
    whole.onclick = () => this.fit();
    this.#follow(tap);
    addEventListener("beforeprint", () => this.fit(...PAPER));
    addEventListener("afterprint", () => this.fit());
    addEventListener("resize", () => canvas.clientWidth !== this.width && !matchMedia("print").matches && this.fit());
  }

  onScreen(station) {
    const [x, y] = this.points[station], { view } = this;
    return [this.width / 2 + (x - view.x) * view.scale, this.height / 2 - (y - view.y) * view.scale];
  }

  isVisible([x, y], margin = 0) {
    return x >= margin && y >= margin && x <= this.width - margin && y <= this.height - margin;
  }

  visibleStations() {
    return [...this.points.keys()].filter((station) => this.isVisible(this.onScreen(station)));
  }

  // The nearest within `reach` pixels, or -1.
  stationAt(x, y, reach) {
    const away = this.points.map((_, s) => this.onScreen(s)).map(([across, down]) => Math.hypot(across - x, down - y));
    return leastUnder(away, reach);
  }

  frame(stations, most = Infinity) {
    const [[west, east], [south, north]] = [0, 1].map((axis) =>
      stations.reduce(
        ([low, high], s) => [Math.min(low, this.points[s][axis]), Math.max(high, this.points[s][axis])],
        [Infinity, -Infinity],
      ));
    const scale = Math.min((0.86 * this.width) / (east - west), (0.84 * this.height) / (north - south), most);
    Object.assign(this.view, { x: (west + east) / 2, y: (south + north) / 2, scale: isFinite(scale) ? scale : 100 });
  }

  fit(width = this.canvas.clientWidth, height = this.canvas.clientHeight) {
    Object.assign(this, { width, height });
    this.frame([...this.points.keys()]);
    this.view.whole = this.view.scale;
    this.draw();
  }

  zoom(factor, x = this.width / 2, y = this.height / 2) {
    const { view } = this, scale = Math.min(Math.max(view.scale * factor, view.whole / 4), view.whole * 1e5);
    view.x += (x - this.width / 2) * (1 / view.scale - 1 / scale);
    view.y -= (y - this.height / 2) * (1 / view.scale - 1 / scale);
    view.scale = scale;
    this.drawSoon();
  }

  draw() {
    const ratio = Math.max(2, devicePixelRatio); // Sharp on paper too.
    [this.canvas.width, this.canvas.height] = [this.width * ratio, this.height * ratio];
    this.pen.scale(ratio, ratio);
    this.pen.lineJoin = "round";
    this.paint(this.pen);
    if (this.inKm) this.#drawScale();
  }

  drawSoon() {
    cancelAnimationFrame(this.#frame);
    this.#frame = requestAnimationFrame(() => this.draw());
  }

  // Names `first`, and the other visible stations unless they are over `most`. None covers an earlier one.
  drawNames(first, { bold, most = 250, textOf = (station) => this.names[station] }) {
    const { pen } = this, visible = this.visibleStations(), boxes = [];
    Object.assign(pen, { fillStyle: INK, strokeStyle: "#fbfcfd", lineWidth: 3 });
    for (const station of new Set([...first, ...(visible.length > most ? [] : visible)])) {
      pen.font = (bold.includes(station) ? "bold " : "") + FONT;
      const text = textOf(station), length = pen.measureText(text).width;
      const [across, down] = this.onScreen(station), y = down - 7;
      const x = across + 9 + length > this.width ? across - 9 - length : across + 9;
      if (boxes.some(([left, right, at]) => x < right + 4 && x + length > left - 4 && Math.abs(y - at) < 14)) continue;
      boxes.push([x, x + length, y]);
      pen.strokeText(text, x, y);
      pen.fillText(text, x, y);
    }
  }

  #drawScale() {
    const { pen, view } = this, most = 110 / view.scale, power = 10 ** Math.floor(Math.log10(most));
    const km = power * [5, 2, 1].find((n) => n * power <= most), y = this.height - 14;
    Object.assign(pen, { strokeStyle: INK, fillStyle: INK, lineWidth: 1.5, font: FONT });
    pen.stroke(new Path2D(`M12 ${y - 5}v5h${km * view.scale}v-5`));
    pen.fillText(km < 1 ? `${+(1000 * km).toPrecision(1)} m` : `${km} km`, 18, y - 6);
    pen.fillText("↑ N", 12, 22);
  }

  // One pointer pans, and two pinch.
  #follow(tap) {
    const { canvas, view } = this, pointers = new Map();
    let dragged = 0;
    canvas.onpointerdown = (event) => {
      canvas.setPointerCapture(event.pointerId);
      pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
      dragged = 0;
    };
    canvas.onpointerup = canvas.onpointercancel = (event) => pointers.delete(event.pointerId);
    canvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
      if (!pointers.has(pointerId)) return;
      const [fromX, fromY] = pointers.get(pointerId);
      const other = [...pointers].find(([id]) => id !== pointerId)?.[1];
      pointers.set(pointerId, [x, y]);
      dragged += Math.hypot(x - fromX, y - fromY);
      view.x -= (x - fromX) / view.scale / pointers.size;
      view.y += (y - fromY) / view.scale / pointers.size;
      if (!other) return this.drawSoon();
      const apart = (a, b) => Math.hypot(a - other[0], b - other[1]) || 1;
      this.zoom(apart(x, y) / apart(fromX, fromY), (x + other[0]) / 2, (y + other[1]) / 2);
    };
    canvas.onclick = (event) => dragged < 6 && tap(event.offsetX, event.offsetY);
    canvas.addEventListener("wheel", (event) => {
      event.preventDefault();
      this.zoom(Math.exp(-Math.sign(event.deltaY) * 0.2), event.offsetX, event.offsetY);
    }, { passive: false });
  }
}

// The index of the least value, or -1 if none is under `most`.
function leastUnder(values, most) {
  return values.reduce((best, value, i) => (value < (values[best] ?? most) ? i : best), -1);
}
