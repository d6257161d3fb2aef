"use strict";
// Scales, ticks and the frame of a chart.

const FONT = "12px system-ui, 'Liberation Sans', sans-serif";
const INK = "#344054";
const RULE = "#e4e7ec";

// Maps values to pixels. A range is kept "warped", that is as logarithms on a logarithmic axis.
class Scale {
  constructor(axis, range, from, to) {
    Object.assign(this, { axis, range, from, to });
    this.factor = (to - from) / (range[1] - range[0]);
  }
  pixel(value) {
    return this.from + (warp(this.axis, value) - this.range[0]) * this.factor;
  }
  warpedAt(pixel) {
    return this.range[0] + (pixel - this.from) / this.factor;
  }
  valueAt(pixel) {
    return this.axis.log ? 10 ** this.warpedAt(pixel) : this.warpedAt(pixel);
  }
}

function warp(axis, value) {
  return axis.log ? Math.log10(value) : value;
}

// The range of some runs of values, with a margin, and never of zero width.
function extent(axis, runs, margin) {
  let low = Infinity;
  let high = -Infinity;
  for (const run of runs) {
    for (const value of run) {
      if (!Number.isFinite(value) || (axis.log && value <= 0)) continue;
      if (value < low) low = value;
      if (value > high) high = value;
    }
  }
  if (low > high) return [0, 1];
  [low, high] = [warp(axis, low), warp(axis, high)];
  const flat = high - low <= 1e-9 * Math.abs(high);
  const pad = flat ? Math.abs(high) * 0.05 || 1 : (high - low) * margin;
  return [low - pad, high + pad];
}

function formatNumber(value, digits = 5) {
  if (!Number.isFinite(value)) return "none";
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size >= 1e7 || (size && size < 1e-4) ? rounded.toExponential() : String(rounded);
}

// On an axis that passes 10 000, its ticks read 100, 1k, 10k and 1M.
function decadeName(value, topDecade) {
  const power = Math.floor(Math.log10(value) / 3 + 1e-9);
  const prefix = topDecade >= 4 && topDecade < 12 && " kMG"[power]?.trim();
  return prefix ? formatNumber(value / 1000 ** power) + prefix : formatNumber(value, 12);
}

function roundSteps(low, high, count) {
  const rough = (high - low) / count;
  const decade = 10 ** Math.floor(Math.log10(rough));
  const step = decade * [1, 2, 5, 10].find((multiple) => multiple * decade >= rough * 0.999);
  const first = Math.ceil(low / step - 1e-9);
  const length = Math.floor(high / step + 1e-9) - first + 1;
  return Array.from({ length: length > 0 && length < 200 ? length : 0 }, (_, k) => (first + k) * step);
}

// Ticks as [value, text]; an empty text is a minor tick.
function ticks(scale, spacing) {
  const [low, high] = [Math.min(...scale.range), Math.max(...scale.range)];
  const count = Math.max(2, Math.abs(scale.to - scale.from) / spacing);
  const labelled = (value) => [value, formatNumber(value, 12)];
  if (scale.axis.names) {
    const stride = Math.ceil((high - low) / count - 1e-9);
    const all = scale.axis.names.map((name, index) => [index, name]);
    return all.filter(([index]) => index >= low && index <= high && index % stride === 0);
  }
  if (!scale.axis.log) return roundSteps(low, high, count).map(labelled);
  // From a ratio of 5 on, the range holds at least two of the ticks at 1, 2 and 5.
  if (high - low < 0.7) return roundSteps(10 ** low, 10 ** high, count / 1.5).map(labelled);
  const perDecade = count / (high - low);
  const stride = Math.ceil(1 / perDecade);
  const found = [];
  for (let decade = Math.floor(low); decade <= high; decade++) {
    for (let multiple = 1; multiple <= (perDecade > 1.5 ? 9 : 1); multiple++) {
      const value = multiple * 10 ** decade;
      if (Math.log10(value) < low - 1e-9 || Math.log10(value) > high + 1e-9) continue;
      const named = multiple === 1 ? decade % stride === 0 : perDecade > 2.5 && 10 % multiple === 0;
      found.push([value, named ? decadeName(value, high) : ""]);
    }
  }
  return found;
}

function widest(context, texts) {
  return Math.max(0, ...texts.map((text) => context.measureText(text).width));
}

function strokeLine(context, x0, y0, x1, y1) {
  context.beginPath();
  context.moveTo(x0, y0);
  context.lineTo(x1, y1);
  context.stroke();
}

function writeUpright(context, text, x, y) {
  context.save();
  context.translate(x, y);
  context.rotate(-Math.PI / 2);
  context.textAlign = "center";
  context.fillText(text, 0, 0);
  context.restore();
}

function drawFrame(context, x, y, withGrid) {
  context.fillStyle = INK;
  context.lineWidth = 1;
  context.textBaseline = "middle";
  context.textAlign = "center";
  const room = x.axis.names ? Math.min(widest(context, x.axis.names) + 10, 130) : 80;
  for (const [value, text] of ticks(x, x.axis.names?.length <= 12 ? 1 : room)) {
    const at = Math.round(x.pixel(value)) + 0.5;
    context.strokeStyle = text ? RULE : "#f2f4f7";
    if (withGrid && !x.axis.names) strokeLine(context, at, y.from, at, y.to);
    const squeezed = x.axis.names?.length <= 12 ? x.factor - 4 : 130;
    context.fillText(text, at, y.from + 12, squeezed);
  }
  context.fillText(x.axis.label, (x.from + x.to) / 2, y.from + 30);
  context.textAlign = "right";
  for (const [value, text] of ticks(y, y.axis.names ? 16 : 30)) {
    const at = Math.round(y.pixel(value)) + 0.5;
    context.strokeStyle = text ? RULE : "#f2f4f7";
    if (withGrid) strokeLine(context, x.from, at, x.to, at);
    context.fillText(text, x.from - 6, at, x.from - 24);
  }
  writeUpright(context, y.axis.label, 8, (y.from + y.to) / 2);
  context.strokeStyle = "#98a2b3";
  context.strokeRect(x.from - 0.5, y.to - 0.5, x.to - x.from + 1, y.from - y.to + 1);
}
