function threshold(name, { slots, values }, colour, dash) {
  return {
    name, mode: "lines", line: { color: colour, dash, shape: "hv", width: 2 },
    x: [...slots.map((slot) => EDGES[slot]), EDGES.at(-1)], y: [...values, values.at(-1)],
    hoverinfo: "name+y",
  };
}

if (DATA.limits.limits.length) {
  choose("limits-limit", DATA.limits.limits, (limit) => draw("limits-plot", () => ({
    traces: [
      inTime("Measured", limit.value, limit.unit, BLUE),
      threshold("Warning", limit.warning, ORANGE, "dash"),
      threshold("Alarm", limit.alarm, RED, "solid"),
    ],
    xaxis: timeAxis(), yaxis: axis(limit.unit, { rangemode: "tozero" }),
  })));
}
