// One painter for each kind of chart. Each finds its ranges, paints, and says what is under the
// pointer. `x` and `y` are Scales.

const page = JSON.parse(document.getElementById("chart-data").textContent);
const colours = page.colours;
// The first character of an array gives the size of its floats.
const arrays = page.arrays.map((text) => {
  const binary = atob(text.slice(1));
  const bytes = new Uint8Array(binary.length);
  for (let k = 0; k < bytes.length; k++) bytes[k] = binary.charCodeAt(k);
  return text[0] === "8" ? new Float64Array(bytes.buffer) : new Float32Array(bytes.buffer);
});

function bisect(sorted, value) {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

// The first index in view and the one after the last, with a neighbour on either side.
function inView(series, x) {
  const xs = arrays[series.x];
  if (!series.ordered) return [0, xs.length];
  const [left, right] = [x.valueAt(x.from), x.valueAt(x.to)].sort((a, b) => a - b);
  return [Math.max(bisect(xs, left) - 1, 0), Math.min(bisect(xs, right) + 1, xs.length)];
}

// The points in view as [across, top, bottom, last] in pixels, with null for a gap. Of crowded
// points within a pixel's width only the extremes can be seen, so they become one column.
function columnsOf(series, x, y) {
  const [xs, ys] = [arrays[series.x], arrays[series.y]];
  const [first, stop] = inView(series, x);
  const crowded = series.ordered && stop - first > 2 * (x.to - x.from);
  const columns = [];
  for (let k = first; k < stop; k++) {
    const [across, height] = [x.pixel(xs[k]), y.pixel(ys[k])];
    const open = columns.at(-1);
    if (!Number.isFinite(across + height)) columns.push(null);
    else if (!crowded || !open || across - open[0] >= 0.7) columns.push([across, height, height, height]);
    else open.splice(1, 3, Math.min(open[1], height), Math.max(open[2], height), height);
  }
  return columns;
}

function paintCurve(context, series, x, y) {
  const columns = columnsOf(series, x, y);
  context.lineWidth = columns.length > (x.to - x.from) / 2 ? 1 : 1.6;
  context.lineJoin = "round";
  context.beginPath();
  const filled = columns.reduce((sum, column) => sum + (column ? column[2] - column[1] : 0), 0);
  if (filled > 0.3 * columns.length * (y.from - y.to)) return paintBand(context, columns.filter(Boolean));
  context.setLineDash(series.style === "dashed" ? [6, 4] : []);
  columns.forEach((column, k) => {
    if (!column) return;
    const [across, top, bottom, last] = column;
    context[columns[k - 1] ? "lineTo" : "moveTo"](across, top);
    if (bottom > top) for (const height of [bottom, last]) context.lineTo(across, height);
  });
  context.stroke();
  context.setLineDash([]);
}

// A wave with many cycles to a pixel would be a solid block that hides the other phases.
function paintBand(context, columns) {
  const near = (k) => columns.slice(Math.max(k - 1, 0), k + 2);
  columns.forEach(([across], k) => context.lineTo(across, Math.min(...near(k).map((column) => column[1]))));
  for (let k = columns.length - 1; k >= 0; k--) {
    context.lineTo(columns[k][0], Math.max(...near(k).map((column) => column[2])));
  }
  context.stroke();
  context.globalAlpha = 0.12;
  context.fill();
  context.globalAlpha = 1;
}

function paintCross(context, across, height, size) {
  strokeLine(context, across - size, height - size, across + size, height + size);
  strokeLine(context, across - size, height + size, across + size, height - size);
}

function paintPoints(context, series, x, y) {
  const [xs, ys] = [arrays[series.x], arrays[series.y]];
  const radius = series.style === "circles" ? 4.5 : xs.length > 500 ? 1.8 : 3;
  context.lineWidth = 1.6;
  for (let k = 0; k < xs.length; k++) {
    const [across, height] = [x.pixel(xs[k]), y.pixel(ys[k])];
    if (!Number.isFinite(across + height)) continue;
    if (series.style === "crosses") {
      paintCross(context, across, height, 4);
      continue;
    }
    context.beginPath();
    context.arc(across, height, radius, 0, 2 * Math.PI);
    context[series.style === "circles" ? "stroke" : "fill"]();
  }
}

// Writes a mark's label inside the frame, a line further on if another label is in its way.
function paintLabel(context, mark, left, top, direction, x, taken) {
  if (!mark.label) return;
  const width = context.measureText(mark.label).width + 6;
  left = left + width > x.to ? Math.min(left, x.to) - width - 2 : left;
  for (let line = 0; line < 3; line++, top += 15 * direction) {
    const overlaps = ([l, t, w]) => Math.abs(t - top) < 14 && l < left + width && left < l + w;
    if (taken.some(overlaps)) continue;
    taken.push([left, top, width]);
    context.fillStyle = "#ffffffd9";
    context.fillRect(left, top, width, 15);
    context.fillStyle = mark.bad ? colours.failed : colours.guide;
    context.fillText(mark.label, left + 3, top + 8);
    return;
  }
}

function paintMarks(context, marks, x, y) {
  const taken = [];
  context.textAlign = "left";
  context.lineWidth = 1;
  context.setLineDash([4, 3]);
  for (const mark of marks) {
    context.strokeStyle = mark.bad ? colours.failed : colours.guide;
    if (mark.y !== null) {
      const height = y.pixel(mark.y);
      strokeLine(context, x.from, height, x.to, height);
      paintLabel(context, mark, x.to, Math.max(height - 17, y.to), -1, x, taken);
    } else if (mark.x !== null) {
      const [left, right] = [x.pixel(mark.x), x.pixel(mark.until ?? mark.x)];
      if (right < x.from - 1 || left > x.to + 1) continue;
      if (mark.until === null) {
        strokeLine(context, left, y.from, left, y.to);
        paintLabel(context, mark, left + 2, y.to + 1, 1, x, taken);
      } else {
        context.fillStyle = context.strokeStyle + "14";
        context.fillRect(left, y.to, right - left, y.from - y.to);
        paintLabel(context, mark, Math.max(left, x.from) + 2, y.from - 16, -1, x, taken);
      }
    }
  }
  context.setLineDash([]);
}

const SYMBOLS = { line: "━", dashed: "╍", "line+points": "●", points: "●", crosses: "✕", circles: "○" };
const shown = (chart) => chart.series.filter((series) => !series.hidden);
const isCurve = (series) => series.style === "line" || series.style === "dashed";

const lines = {
  legend: (chart) =>
    chart.series
      .filter((series) => series.label && chart.series.length > 1)
      .map((series) => [SYMBOLS[series.style], series.colour, series.label, series]),
  xRange(chart) {
    const margin = chart.equal || !chart.series.every(isCurve) ? 0.04 : 0;
    return extent(chart.x, chart.series.map((series) => arrays[series.x]), margin);
  },
  yRange(chart, x) {
    const runs = shown(chart).map((series) => arrays[series.y].subarray(...inView(series, x)));
    // Labels get room above and below the curves, so that they hide no peak.
    const margin = chart.marks.some((mark) => mark.label) ? 0.13 : 0.06;
    return extent(chart.y, [...runs, chart.marks.map((mark) => mark.y)], margin);
  },
  paint(context, chart, x, y) {
    for (const series of shown(chart)) {
      context.strokeStyle = context.fillStyle = series.colour;
      if (isCurve(series) || series.style === "line+points") paintCurve(context, series, x, y);
      if (!isCurve(series)) paintPoints(context, series, x, y);
    }
    paintMarks(context, chart.marks, x, y);
  },
  describe(chart, x, y, across, height) {
    const together = chart.series.length <= 12 && chart.series.every((s) => s.ordered && isCurve(s));
    const found = shown(chart).flatMap((series) => {
      const [xs, ys] = [arrays[series.x], arrays[series.y]];
      let best = null;
      const [first, stop] = inView(series, x);
      for (let k = first; k < stop; k++) {
        const [dx, dy] = [x.pixel(xs[k]) - across, y.pixel(ys[k]) - height];
        // Along a curve the pointer picks the column, and within it the nearest point.
        const distance = together ? Math.round(Math.abs(dx) / 2) + Math.abs(dy) / 1e4 : Math.hypot(dx, dy);
        if (distance < (best?.distance ?? Infinity)) best = { distance, x: xs[k], y: ys[k], series };
      }
      return best ? [best] : [];
    });
    const nearest = [...found].sort((a, b) => a.distance - b.distance)[0];
    if (!nearest) return [];
    const named = (point) => `${point.series.label || chart.y.label}: ${formatNumber(point.y)}`;
    return [`${chart.x.label}: ${formatNumber(nearest.x, 7)}`, ...(together ? found : [nearest]).map(named)];
  },
};

const bars = {
  legend: (chart) =>
    chart.limited
      ? [["■", colours.bar, "within"], ["■", colours.failed, "over"], ["━", "black", "limit"]]
      : [],
  xRange(chart) {
    const centres = Array.from(arrays[chart.centres]);
    return extent({}, [centres.map((c) => c - chart.room), centres.map((c) => c + chart.room)], 0);
  },
  yRange(chart, x) {
    const visible = (_, k) => Math.abs(2 * x.pixel(arrays[chart.centres][k]) - x.from - x.to) <= x.to - x.from;
    const runs = [arrays[chart.values].filter(visible), arrays[chart.limits].filter(visible), [0]];
    const range = extent(chart.y, runs, 0.06);
    return chart.y.log || runs[0].some((value) => value < 0) ? range : [0, range[1]];
  },
  paint(context, chart, x, y) {
    const room = chart.room * x.factor;
    const floor = chart.y.log ? y.from : y.pixel(0);
    context.strokeStyle = "black";
    context.lineWidth = 1.4;
    arrays[chart.centres].forEach((centre, k) => {
      const [value, limit, across] = [arrays[chart.values][k], arrays[chart.limits][k], x.pixel(centre)];
      context.fillStyle = value > limit * (1 + 1e-9) ? colours.failed : colours.bar;
      context.fillRect(across - 0.375 * room, floor, 0.75 * room, y.pixel(value) - floor);
      strokeLine(context, across - room / 2, y.pixel(limit), across + room / 2, y.pixel(limit));
    });
  },
  describe(chart, x, y, across) {
    const centres = arrays[chart.centres];
    const k = centres.findIndex((centre) => Math.abs(centre - x.valueAt(across)) <= chart.room / 2);
    if (k < 0) return [];
    return [
      chart.x.names?.[k] ?? `${chart.x.label}: ${formatNumber(centres[k])}`,
      `${chart.y.label}: ${formatNumber(arrays[chart.values][k], 4)}`,
      ...(chart.limited ? [`Limit: ${formatNumber(arrays[chart.limits][k], 4)}`] : []),
    ];
  },
};

function shade(share) {
  const position = Math.min(Math.max(share, 0), 1) * (colours.heat.length - 1);
  const below = Math.min(Math.floor(position), colours.heat.length - 2);
  const channel = (stop, at) => parseInt(colours.heat[stop].slice(at, at + 2), 16);
  const mix = (at) => channel(below, at) + (position - below) * (channel(below + 1, at) - channel(below, at));
  return `rgb(${[1, 3, 5].map(mix)})`;
}

const heatScale = (chart, from, to) =>
  new Scale(chart.scale, chart.scale.limits.map((limit) => warp(chart.scale, limit)), from, to);

const heat = {
  legend: (chart) => (arrays[chart.unstable].some(Boolean) ? [["☒", colours.failed, "unstable"]] : []),
  xRange: (chart) => [-0.5, chart.x.names.length - 0.5],
  yRange: (chart) => [-0.5, chart.y.names.length - 0.5],
  paint(context, chart, x, y) {
    const [width, height] = [x.factor, -y.factor];
    const shares = heatScale(chart, 0, 1);
    context.textAlign = "center";
    context.strokeStyle = "white";
    arrays[chart.values].forEach((value, k) => {
      const across = x.pixel(k % chart.x.names.length);
      const up = y.pixel(Math.floor(k / chart.x.names.length));
      const [unstable, share] = [arrays[chart.unstable][k], shares.pixel(value)];
      context.fillStyle = unstable ? colours.failed : Number.isNaN(share) ? "#dddddd" : shade(share);
      context.fillRect(Math.floor(across - width / 2), Math.floor(up - height / 2), Math.ceil(width) + 1, Math.ceil(height) + 1);
      if (unstable) {
        paintCross(context, across, up, Math.min(width, height, 24) / 4);
      } else if (width > 42 && height > 15 && Number.isFinite(value)) {
        context.fillStyle = share > 0.6 ? "white" : INK;
        context.fillText(formatNumber(value, 3), across, up, width - 4);
      }
    });
  },
  paintKey(context, chart, x, y) {
    const key = heatScale(chart, y.from, y.to);
    for (let height = y.to; height < y.from; height++) {
      context.fillStyle = shade((y.from - height) / (y.from - y.to));
      context.fillRect(x.to + 12, height, 14, 1.5);
    }
    context.fillStyle = INK;
    context.textAlign = "left";
    for (const [value, text] of ticks(key, 40)) context.fillText(text, x.to + 30, key.pixel(value), 44);
    writeUpright(context, chart.scale.label, x.to + 84, (y.from + y.to) / 2);
  },
  describe(chart, x, y, across, height) {
    const [column, row] = [Math.round(x.valueAt(across)), Math.round(y.valueAt(height))];
    if (chart.x.names[column] === undefined || chart.y.names[row] === undefined) return [];
    const k = row * chart.x.names.length + column;
    return [
      `${chart.x.label}: ${chart.x.names[column]}`,
      `${chart.y.label}: ${chart.y.names[row]}`,
      `${chart.scale.label}: ${formatNumber(arrays[chart.values][k], 4)}`,
      ...(arrays[chart.unstable][k] ? ["unstable"] : []),
    ];
  },
};

const painters = { lines, bars, heat };
