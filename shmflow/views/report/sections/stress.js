const plotted = (items) => items.filter((item) => item.plots);

// A curve for shear has no knee of its own.
function strengths([cutOff, knee], x) {
  const level = (name, value, colour, dash) => ({ name, x, y: [value, value], mode: "lines", line: { color: colour, dash, width: 2 }, hoverinfo: "name+y" });
  return [level("Cut-off", cutOff, ORANGE, "dash"), ...(knee > cutOff ? [level("Fatigue limit", knee, RED, "dot")] : [])];
}

function accumulated(values) {
  let total = 0;
  return values.map((value) => (value === null ? null : Number((total += value).toPrecision(3))));
}

function drawDetail({ plots }) {
  const counted = plots.ranges.length > 0;
  draw("stress-range", () => ({
    traces: [inTime("Range", plots.largest_range, "MPa", BLUE), ...strengths(plots.limits, [EDGES[0], EDGES.at(-1)])],
    xaxis: { ...timeAxis(), nticks: 5 }, yaxis: axis("MPa", { rangemode: "tozero" }), left: 56,
  }));
  const sums = [["All", plots.damage, INK], ["In band", plots.band_damage, BLUE], ["Predicted", plots.predicted, ORANGE, "dash"]];
  const damaged = sums.some(([, values]) => values.some((value) => value > 0));
  draw("stress-damage", () => ({
    traces: damaged ? sums.map(([name, values, ...style]) => inTime(name, accumulated(values), "", ...style)) : [],
    xaxis: { ...timeAxis(), nticks: 5 }, yaxis: axis("Miner's sum", { rangemode: "tozero", exponentformat: "e" }), left: 76,
    empty: counted ? "No cycle within a window reached the cut-off." : "No cycle was counted.",
  }));
  const cycles = {
    name: "Counted", x: plots.exceeding, y: plots.ranges, mode: "lines", line: { color: BLUE, width: 2 },
    hovertemplate: "%{x} cycles of %{y} MPa or more<extra></extra>",
  };
  draw("stress-spectrum", () => ({
    traces: counted ? [cycles, ...strengths(plots.limits, extent(plots.exceeding))] : [],
    xaxis: logarithmicAxis("Cycles", plots.exceeding), yaxis: axis("Range (MPa)", { rangemode: "tozero" }),
    empty: "No cycle of 0.5 MPa or more was counted.", left: 56,
  }));
}

function drawVirtual({ plots, unit }) {
  const silent = {
    name: "Does not apply", x: plots.silent.map((slot) => CENTRES[slot]), y: plots.silent.map(() => 0.04), yaxis: "y2",
    mode: "markers", marker: { color: GREY, symbol: "x", size: DOT + 2 }, hoverinfo: "name+x",
  };
  // On an axis of their own, so that the marks do not read as values.
  const yaxis2 = { overlaying: "y", range: [0, 1], visible: false, fixedrange: true };
  const frame = () => ({ xaxis: timeAxis(), yaxis: axis(unit, { rangemode: "tozero" }), yaxis2, empty: "It has no results in this period." });
  draw("stress-rms", () => ({ traces: [inTime("From the sensors", plots.rms, unit, BLUE), inTime("Predicted", plots.predicted_rms, unit, ORANGE, "dash"), silent], ...frame() }));
  draw("stress-peak", () => ({ traces: [inTime("From the sensors", plots.peak, unit, BLUE), silent], ...frame() }));
}

if (DATA.stress.details.length) choose("stress-detail", plotted(DATA.stress.details), drawDetail);
if (DATA.stress.virtual.length) choose("stress-sensor", plotted(DATA.stress.virtual), drawVirtual);
