// A recipe's mean stress in the order of measurement, with its spec limits and control limits.

const BASELINE = { least: 10, most: 200 };
const CONTROL_METHOD =
  `Control limits are the median ± 3 σ of the recipe's last ${BASELINE.most} results up to the newest one shown, ` +
  "whether they match the search or not. σ is 1.4826 times their median absolute deviation, so a stray wafer " +
  `can't widen the limits. They need ${BASELINE.least} results. A triangle is a result off the scale. ` +
  "Click a point for its report.";
const FRAME = { height: 230, top: 24, bottom: 26, left: 52, right: 12 };

function median(values) {
  const sorted = Float64Array.from(values).sort();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

function robustBand(values, sigmas) {
  const centre = median(values);
  const reach = sigmas * 1.4826 * median(values.map((value) => Math.abs(value - centre)));
  return { centre, lower: centre - reach, upper: centre + reach };
}

// `history` is all of the recipe's results, newest first.
function controlLimits(history, newest) {
  const start = history.indexOf(newest);
  const values = history.slice(start, start + BASELINE.most).map((row) => row.stress);
  const band = robustBand(values, 3);
  return values.length >= BASELINE.least && band.upper > band.lower ? { ...band, count: values.length } : null;
}

// Holds the limits and all but wild results: one thickness in the wrong unit must not flatten the rest.
function stressAxis(rows, control) {
  const values = rows.map((row) => row.stress);
  const limits = rows.flatMap((row) => [row.limits.lower, row.limits.upper]).filter((limit) => limit !== null);
  const usual = robustBand(values, 3);
  const core = [usual.lower, usual.upper, ...limits, ...(control ? [control.lower, control.upper] : [])];
  const reach = Math.max(2 * (Math.max(...core) - Math.min(...core)), Math.abs(usual.centre) / 2);
  const held = [...values.filter((value) => Math.abs(value - usual.centre) <= reach), ...core.slice(2)];
  const [least, most] = [Math.min(...held), Math.max(...held)];
  const margin = Math.max((most - least) * 0.08, Math.abs(usual.centre) * 0.005, 0.05);
  const [low, high] = [least - margin, most + margin];
  const decade = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = decade * [1, 2, 5, 10].find((factor) => (high - low) / (factor * decade) <= 6);
  const ticks = [];
  for (let tick = Math.ceil(low / step); tick * step <= high; tick++) ticks.push(tick * step);
  return { low, high, ticks, places: Math.max(0, -Math.floor(Math.log10(step))) };
}

const decimal = (value, places) => value.toFixed(places).replace("-", "−");
const isBeyond = (row, control) => control !== null && (row.stress < control.lower || row.stress > control.upper);

function marker(row, control, axis, x, y, radius) {
  const style = row.verdict[0] === "bad" ? "failed" : isBeyond(row, control) ? "beyond" : "within";
  const outlines = {
    within: `m${-radius},0a${radius},${radius} 0 1 0 0,-.01z`,
    beyond: "m0,-5l5,5l-5,5l-5,-5z",
    failed: "m-4,-4h8v8h-8z",
  };
  const outline = row.stress > axis.high ? "m0,-6l6,10h-12z" : row.stress < axis.low ? "m0,6l6,-10h-12z" : outlines[style];
  const who = [row.wafer, row.lot].filter(Boolean).map((name) => shortened(name, 60)).join(", lot ");
  const tip = shape("title", {}, `${who}\n${row.stressText} MPa, ${localTime(row.at)}`);
  return shape("a", { href: reportOf(row), tabindex: -1 }, tip, shape("path", { class: style, d: `M${x},${y}${outline}` }));
}

function timeLabels(rows, x, width) {
  const count = Math.min(rows.length, Math.max(2, Math.floor(width / 190)));
  return Array.from({ length: count }, (_, nth) => {
    const position = Math.round((nth * (rows.length - 1)) / Math.max(count - 1, 1));
    const at = x(position);
    const anchor = at < FRAME.left + 50 ? "start" : at > width - 70 ? "end" : "middle";
    return shape("text", { x: at, y: FRAME.height - 7, "text-anchor": anchor }, localTime(rows[position].at));
  });
}

// `rows` are oldest first.
function chart(rows, control, width) {
  const axis = stressAxis(rows, control);
  const [right, bottom] = [width - FRAME.right, FRAME.height - FRAME.bottom];
  const pitch = (right - FRAME.left) / rows.length;
  const x = (position) => FRAME.left + (position + 0.5) * pitch;
  const y = (value) => bottom - Math.min(Math.max((value - axis.low) / (axis.high - axis.low), 0), 1) * (bottom - FRAME.top);
  const level = (style, value) => shape("path", { class: style, d: `M${FRAME.left},${y(value)}H${right}` });
  // Each result was judged by the limits of its day.
  const spec = (side) => {
    const pieces = rows.map((row, at) => (row.limits[side] === null ? "" : `M${x(at - 0.5)},${y(row.limits[side])}h${pitch}`));
    return shape("path", { class: "spec", d: pieces.join("") });
  };
  const tickLabel = (tick) =>
    shape("text", { x: FRAME.left - 7, y: y(tick) + 4, "text-anchor": "end" }, decimal(tick, axis.places));
  return shape(
    "svg",
    { viewBox: `0 0 ${width} ${FRAME.height}`, role: "img", "aria-label": "Mean stress of each result, oldest first" },
    shape("text", { x: FRAME.left - 7, y: 14, "text-anchor": "end" }, "MPa"),
    ...axis.ticks.flatMap((tick) => [level("grid", tick), tickLabel(tick)]),
    ...timeLabels(rows, x, width),
    ...(control ? [level("control", control.lower), level("control", control.upper), level("centre", control.centre)] : []),
    spec("lower"),
    spec("upper"),
    shape("path", { class: "run", d: `M${rows.map((row, at) => `${x(at)},${y(row.stress)}`).join("L")}` }),
    ...rows.map((row, at) => marker(row, control, axis, x(at), y(row.stress), pitch > 8 ? 3.5 : pitch > 2 ? 2.3 : 1.5)),
  );
}

function trendCaption(rows, matching, control) {
  const places = control && Math.max(1, 1 - Math.floor(Math.log10(control.upper - control.lower)));
  const range = control && `${decimal(control.lower, places)} to ${decimal(control.upper, places)} MPa`;
  const limits = rows.at(-1).limits.text;
  return [
    `${rows.length < matching ? `Latest ${counted(rows.length)} of ` : ""}${counted(matching)} ${plural(matching, "result")}`,
    limits ? `spec ${limits} MPa` : "no spec limits",
    control ? `control ${range}, ${rows.filter((row) => isBeyond(row, control)).length} beyond` : "no control limits yet",
  ].join(" · ");
}

// Keeps the order of the rows, so the recipe that ran last comes first.
function byRecipe(rows) {
  const groups = new Map();
  for (const row of rows) {
    if (row.stress === null) continue;
    if (!groups.has(row.recipe)) groups.set(row.recipe, []);
    groups.get(row.recipe).push(row);
  }
  return groups;
}

// Returns a function that shows the trends of the given results.
function trends(section, results, spanChoice) {
  const histories = byRecipe(results);
  const charts = section.querySelector(".charts");
  const show = pager(section, 6, (page) => {
    const figures = page.map(([recipe]) => element("figure", {}, element("h3", {}, label(recipe, 48))));
    charts.replaceChildren(...figures);
    const width = Math.max(280, figures[0]?.firstChild.clientWidth);
    page.forEach(([recipe, matching], position) => {
      const rows = matching.slice(0, Number(spanChoice.value)).reverse();
      const control = controlLimits(histories.get(recipe), matching[0]);
      const caption = element("p", { class: "note" }, trendCaption(rows, matching.length, control));
      figures[position].append(caption, chart(rows, control, width));
    });
  });
  section.querySelector("#method").textContent = CONTROL_METHOD;
  return (matching) => {
    const groups = [...byRecipe(matching)];
    section.hidden = groups.length === 0;
    show(groups);
  };
}
