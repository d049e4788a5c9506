// A grid of sensors or modes by windows, with each cell in one of a few states. State 1 is the good one.
const ROWS_PER_PAGE = 30;

function gridPages(rows) {
  if (rows.length <= ROWS_PER_PAGE) return [{ name: "All", rows }];
  const trouble = (row) => sum(row.codes.map((code) => (code > 2 ? SLOTS.length : code !== 1)));
  const ordered = rows.map((row) => [trouble(row), row]).sort((a, b) => b[0] - a[0]).map(([, row]) => row);
  return Array.from({ length: Math.ceil(rows.length / ROWS_PER_PAGE) }, (_, page) => {
    const part = ordered.slice(page * ROWS_PER_PAGE, (page + 1) * ROWS_PER_PAGE);
    const first = page * ROWS_PER_PAGE;
    return { name: `${first + 1} to ${first + part.length} of ${rows.length}, worst first`, rows: part };
  });
}

function gridCells(states, rows, roomy) {
  return {
    type: "heatmap", x: EDGES, y0: 0, dy: 1, z: rows.map((row) => row.codes),
    zmin: -0.5, zmax: states.length - 0.5, showscale: false, xgap: roomy ? 1 : 0, ygap: 2,
    colorscale: states.flatMap(({ colour }, code) => [[code / states.length, colour], [(code + 1) / states.length, colour]]),
    text: rows.map((row) => SLOTS.map((slot) => lines(row.name, slotLabel(slot), ...row.explain(slot)))),
    hoverinfo: "text",
  };
}

// A cell may be thinner than a pixel, so each run of trouble gets a mark that cannot be.
function gridMarks(state, code, rows, roomy) {
  const cells = rows.flatMap((row, y) => runs((slot) => row.codes[slot] === code)
    .flatMap((run) => (roomy ? run : [run[run.length >> 1]])).map((slot) => [CENTRES[slot], y]));
  return {
    x: cells.map(([x]) => x), y: cells.map(([, y]) => y), mode: "markers", hoverinfo: "skip", showlegend: false,
    marker: { symbol: state.symbol, size: 8, color: roomy ? "white" : state.colour, line: { color: code ? "white" : GREY, width: roomy && code ? 0 : 0.7 } },
  };
}

function gridKey(state, code) {
  const symbol = code > 1 ? state.symbol : "square";
  return { keep: true, name: state.name, x: [null], y: [null], mode: "markers", marker: { symbol, color: state.colour, size: 11, line: { color: INK, width: 0.5 } } };
}

function gridPlot(states, rows, width) {
  const left = 30 + 6.6 * Math.max(...rows.map((row) => shortened(row.name).length));
  const roomy = (width - left) * 600000 / (DATA.edges.at(-1) - DATA.edges[0]) >= 10;
  const marks = states.flatMap((state, code) => (code === 1 ? [] : gridMarks(state, code, rows, roomy && code > 0)));
  return {
    traces: rows.length ? [gridCells(states, rows, roomy), ...marks, ...states.map(gridKey)] : [],
    height: 20 * rows.length, left,
    legend: { itemclick: false, itemdoubleclick: false },
    xaxis: { ...timeAxis(), showgrid: false },
    yaxis: {
      tickvals: rows.map((_, y) => y), ticktext: rows.map((row) => plain(shortened(row.name))),
      range: [rows.length - 0.5, -0.5], showgrid: false, fixedrange: true, ticklabelstandoff: 4,
    },
  };
}

// Each row is {name, codes, explain(slot)}.
function sensorGrid(section, states, rows) {
  const pages = gridPages(rows);
  choose(`${section}-page`, pages, (page) => draw(`${section}-plot`, (width) => gridPlot(states, page.rows, width)));
  byId(`${section}-page`).closest(".controls").hidden = pages.length === 1;
}
