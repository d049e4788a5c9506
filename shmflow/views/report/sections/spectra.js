const STYLES = {
  measured: { name: "Measured", mode: "lines", line: { color: BLUE, width: 1.5 } },
  predicted: { name: "Model alone", mode: "lines", line: { color: INK, width: 1.5, dash: "dot" } },
};
for (const { key, name, colour, symbol, dash } of COMPONENTS) {
  STYLES[key] = { name, legendgroup: key, mode: "markers", marker: { color: colour, symbol, size: 6 } };
  STYLES[`fit_${key}`] = { name: `Fit of ${key}`, legendgroup: key, showlegend: false, mode: "lines", line: { color: colour, width: 1.5, dash } };
}

const ASSUMED = { name: "Up (w), assumed", showlegend: true };

function spectrum(group, sensor, slot) {
  const unit = `(${sensor.unit})²/Hz`;
  const measuredUp = sensor.curves.some((curve) => curve.slot === slot && curve.quantity === "w");
  const traces = sensor.curves.filter((curve) => curve.slot === slot).map((curve) => ({
    ...STYLES[curve.quantity], ...(curve.quantity === "fit_w" && !measuredUp ? ASSUMED : {}), x: group.frequencies[curve.axis], y: curve.density,
    hovertemplate: `%{x} Hz: %{y:.3~g} ${unit}`,
  }));
  return {
    traces, height: 260,
    xaxis: logarithmicAxis("Frequency (Hz)", traces.flatMap((trace) => trace.x)),
    yaxis: logarithmicAxis(`Density, ${unit}`, traces.flatMap((trace) => trace.y)),
  };
}

for (const [name, group] of Object.entries(DATA.spectra)) {
  const worst = DATA.verdicts.sensors[MOST_DISAGREEING]?.name;
  choose(`spectra-${name}-sensor`, group.sensors, (sensor) => {
    const slots = [...new Set(sensor.curves.map((curve) => curve.slot))];
    const codes = DATA.verdicts.sensors.find((other) => other.name === sensor.name)?.codes;
    const label = (slot) => stamp(EDGES[slot]) + (codes ? ` · ${VERDICTS[codes[slot]].name}` : "");
    choose(`spectra-${name}-slot`, slots, (slot) => draw(`spectra-${name}`, () => spectrum(group, sensor, slot)),
      { first: slots.indexOf(sensor.first), label });
  }, { first: group.sensors.findIndex((sensor) => sensor.name === worst) });
}
