// One trend as SVG: the results in order, with their spec limits and control limits.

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

// The axis fits the results that are shown, but for wild ones: one thickness in the wrong unit must not flatten the
// rest. Nor may a limit that lies far off, so that is left outside too, and sooner for the results of a search.
function stressAxis(rows, control, isSearched) {
  const trusted = rows.filter((row) => !isDoubted(row));
  const values = (trusted.length ? trusted : rows).map((row) => row.stress);
  const usual = robustBand(values, 3);
  const reach = Math.max(2 * (usual.upper - usual.lower), Math.abs(usual.centre));
  const held = values.filter((value) => Math.abs(value - usual.centre) <= reach);
  const [lowest, highest] = [Math.min(...held), Math.max(...held)];
  const near = Math.max(3 * (highest - lowest), Math.abs(usual.centre) * (isSearched ? 0.1 : 1));
  const lines = [...rows.flatMap((row) => [row.limits.lower, row.limits.upper]), control?.lower, control?.upper];
  held.push(...lines.filter((line) => typeof line === "number" && line >= lowest - near && line <= highest + near));
  const [least, most] = [Math.min(...held), Math.max(...held)];
  const margin = Math.max((most - least) * 0.08, Math.abs(usual.centre) * 0.005, 0.05);
  const [low, high] = [least - margin, most + margin];
  return { low, high, ...roundTicks(low, high) };
}

const isBeyond = (row, control) =>
  control !== null && !isDoubted(row) && (row.stress < control.lower || row.stress > control.upper);

function markerStyle(row, control) {
  if (isDoubted(row)) return "unchecked";
  const { lower, upper } = row.limits;
  if (row.series ? lower !== null && (row.stress < lower || row.stress > upper) : row.verdict[0] === "bad") return "failed";
  return isBeyond(row, control) ? "beyond" : "within";
}

function marker(row, control, axis, x, y, radius) {
  const style = markerStyle(row, control);
  const circle = (size) => `m${-size},0a${size},${size} 0 1 0 0,-.01z`;
  const outlines = { within: circle(radius), unchecked: circle(4), beyond: "m0,-5l5,5l-5,5l-5,-5z", failed: "m-4,-4h8v8h-8z" };
  const outline = row.stress > axis.high ? "m0,-6l6,10h-12z" : row.stress < axis.low ? "m0,6l6,-10h-12z" : outlines[style];
  const who = [row.wafer, row.lot].filter(Boolean).map((name) => shortened(name, 60)).join(", lot ");
  const tip = shape("title", {}, `${who}\n${row.stressText} MPa, ${localTime(row.stressAt)}${isDoubted(row) ? `\n${row.verdict[1]}` : ""}`);
  return shape("a", { href: reportOf(row), tabindex: -1 }, tip, shape("path", { class: style, d: `M${x},${y}${outline}` }));
}

function timeLabels(rows, x, width) {
  const count = Math.min(rows.length, Math.max(2, Math.floor(width / 190)));
  return Array.from({ length: count }, (_, nth) => {
    const position = Math.round((nth * (rows.length - 1)) / Math.max(count - 1, 1));
    const at = x(position);
    const anchor = at < FRAME.left + 50 ? "start" : at > width - 70 ? "end" : "middle";
    return shape("text", { x: at, y: FRAME.height - 7, "text-anchor": anchor }, localTime(rows[position].stressAt));
  });
}

// `rows` are oldest first.
function chart(rows, control, width, isSearched) {
  const axis = stressAxis(rows, control, isSearched);
  const [right, bottom] = [width - FRAME.right, FRAME.height - FRAME.bottom];
  const pitch = (right - FRAME.left) / rows.length;
  const x = (position) => FRAME.left + (position + 0.5) * pitch;
  const y = (value) => bottom - Math.min(Math.max((value - axis.low) / (axis.high - axis.low), 0), 1) * (bottom - FRAME.top);
  const isOnScale = (value) => value !== null && value >= axis.low && value <= axis.high;
  const level = (style, value) => shape("path", { class: style, d: isOnScale(value) ? `M${FRAME.left},${y(value)}H${right}` : "" });
  // Each result was judged by the limits of its day.
  const spec = (side) => {
    const pieces = rows.map((row, at) => (isOnScale(row.limits[side]) ? `M${x(at - 0.5)},${y(row.limits[side])}h${pitch}` : ""));
    return shape("path", { class: "spec", d: pieces.join("") });
  };
  const tickLabel = (tick) =>
    shape("text", { x: FRAME.left - 7, y: y(tick) + 4, "text-anchor": "end" }, decimal(tick, axis.places));
  const run = rows.flatMap((row, at) => (isDoubted(row) ? [] : [`${x(at)},${y(row.stress)}`]));
  return shape(
    "svg",
    { viewBox: `0 0 ${width} ${FRAME.height}`, role: "img", "aria-label": "Mean stress of each result, oldest first" },
    shape("text", { x: FRAME.left - 7, y: 14, "text-anchor": "end" }, "MPa"),
    ...axis.ticks.flatMap((tick) => [level("grid", tick), tickLabel(tick)]),
    ...timeLabels(rows, x, width),
    ...(control ? [level("control", control.lower), level("control", control.upper), level("centre", control.centre)] : []),
    spec("lower"),
    spec("upper"),
    shape("path", { class: "run", d: run.length ? `M${run.join("L")}` : "" }),
    ...rows.map((row, at) => marker(row, control, axis, x(at), y(row.stress), pitch > 8 ? 3.5 : pitch > 2 ? 2.3 : 1.5)),
  );
}
