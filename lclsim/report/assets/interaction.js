// Puts each chart in its figure, and handles zooming, panning, the legend and the readout.

const readout = document.getElementById("readout");
const views = [];

class View {
  constructor(figure) {
    this.figure = figure;
    this.canvas = figure.querySelector("canvas");
    this.chart = page.charts[figure.dataset.chart];
    this.painter = painters[this.chart.kind];
    // Curves along x are zoomed in x, and y follows; points in a plane are zoomed in both.
    this.planar = this.chart.kind === "heat" || this.chart.equal || this.chart.series?.some((s) => !s.ordered);
    const first = (axis) => axis.limits?.map((limit) => warp(axis, limit)) ?? null;
    this.initial = { x: first(this.chart.x), y: first(this.chart.y) };
    this.ranges = this.initial;
    this.addLegend();
    this.listen();
  }

  addLegend() {
    for (const [symbol, colour, label, series] of this.painter.legend(this.chart)) {
      const button = document.createElement("button");
      const swatch = document.createElement("i");
      swatch.textContent = symbol;
      swatch.style.color = colour;
      button.append(swatch, label);
      button.onclick = () => {
        if (!series) return;
        series.hidden = !series.hidden;
        button.setAttribute("aria-pressed", !series.hidden);
        this.draw();
      };
      this.figure.querySelector(".legend").append(button);
    }
  }

  layOut(context, width, height) {
    const { chart, painter } = this;
    const left = chart.y.names ? Math.min(widest(context, chart.y.names), 160) + 34 : 72;
    const right = width - (painter.paintKey ? 96 : 26);
    this.x = new Scale(chart.x, this.ranges.x ?? painter.xRange(chart), left, right);
    this.y = new Scale(chart.y, this.ranges.y ?? painter.yRange(chart, this.x), height - 42, 8);
    if (!chart.equal) return;
    const factor = Math.min(Math.abs(this.x.factor), Math.abs(this.y.factor));
    [this.x, this.y] = [this.x, this.y].map(({ axis, range, from, to }) => {
      const [middle, half] = [(range[0] + range[1]) / 2, Math.abs(to - from) / factor / 2];
      return new Scale(axis, [middle - half, middle + half], from, to);
    });
  }

  draw(selection) {
    const { canvas, chart, painter } = this;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    canvas.width = width * devicePixelRatio;
    canvas.height = height * devicePixelRatio;
    const context = canvas.getContext("2d");
    context.scale(devicePixelRatio, devicePixelRatio);
    context.font = FONT;
    this.layOut(context, width, height);
    const { x, y } = this;
    drawFrame(context, x, y, chart.kind !== "heat");
    painter.paintKey?.(context, chart, x, y);
    context.beginPath();
    context.rect(x.from, y.to, x.to - x.from, y.from - y.to);
    context.clip();
    painter.paint(context, chart, x, y);
    if (selection) {
      const [from, to] = selection;
      const [top, bottom] = this.planar ? [from.y, to.y] : [y.to, y.from];
      context.fillStyle = "#0072b226";
      context.fillRect(from.x, top, to.x - from.x, bottom - top);
    }
    this.figure.dataset.range = x.range.join(" ");
  }

  show(ranges) {
    const tooNarrow = (range) => range && Math.abs(range[1] - range[0]) <= 1e-10 * Math.abs(range[0]);
    if (tooNarrow(ranges.x) || tooNarrow(ranges.y)) return;
    for (const view of views) {
      if (view !== this && !(this.chart.link && view.chart.link === this.chart.link)) continue;
      view.ranges = view === this ? ranges : { x: ranges.x, y: view.initial.y };
      view.draw();
    }
  }

  // Shows what `change` makes of each scale that this chart zooms.
  zoom(change) {
    this.show({ x: change(this.x, "x"), y: this.planar ? change(this.y, "y") : this.initial.y });
  }

  place(event) {
    const box = this.canvas.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  }

  listen() {
    const canvas = this.canvas;
    let anchor = null;
    canvas.onpointerdown = (event) => {
      if (event.button) return;
      anchor = { ...this.place(event), panning: event.shiftKey };
      if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
    };
    canvas.onpointermove = (event) => {
      const now = this.place(event);
      if (anchor?.panning) {
        this.zoom((scale, key) => scale.range.map((end) => end + (anchor[key] - now[key]) / scale.factor));
        Object.assign(anchor, now);
      } else if (anchor) {
        this.draw([anchor, now]);
      }
      this.describe(event, now);
    };
    canvas.onpointerup = (event) => {
      const [from, to] = [anchor, this.place(event)];
      anchor = null;
      if (!from || from.panning) return;
      const dragged = (key) => Math.abs(to[key] - from[key]) > 4;
      if (!dragged("x") || (this.planar && !dragged("y"))) return this.draw();
      this.zoom((scale, key) => {
        const ends = [scale.warpedAt(from[key]), scale.warpedAt(to[key])].sort((a, b) => a - b);
        return scale.range[0] < scale.range[1] ? ends : ends.reverse();
      });
    };
    canvas.onpointercancel = canvas.onpointerleave = () => {
      anchor = null;
      readout.hidden = true;
    };
    canvas.ondblclick = () => this.show(this.ranges.x || this.ranges.y ? { x: null, y: null } : this.initial);
    canvas.onwheel = (event) => {
      if (!event.ctrlKey && !event.metaKey) return;
      event.preventDefault();
      const [at, factor] = [this.place(event), event.deltaY > 0 ? 1.25 : 0.8];
      this.zoom((scale, key) => {
        const fixed = scale.warpedAt(at[key]);
        return scale.range.map((end) => fixed + (end - fixed) * factor);
      });
    };
  }

  describe(event, at) {
    const { x, y } = this;
    const inside = at.x >= x.from && at.x <= x.to && at.y >= y.to && at.y <= y.from;
    readout.textContent = inside ? this.painter.describe(this.chart, x, y, at.x, at.y).join("\n") : "";
    readout.hidden = !readout.textContent;
    const fits = event.clientX + readout.offsetWidth + 30 < innerWidth;
    readout.style.left = `${event.clientX + (fits ? 14 : -14 - readout.offsetWidth)}px`;
    readout.style.top = `${Math.min(event.clientY + 14, innerHeight - readout.offsetHeight)}px`;
  }
}

for (const figure of document.querySelectorAll("figure[data-chart]")) views.push(new View(figure));
const drawAll = () => views.forEach((view) => view.draw());
addEventListener("resize", drawAll);
addEventListener("beforeprint", drawAll);
drawAll();
