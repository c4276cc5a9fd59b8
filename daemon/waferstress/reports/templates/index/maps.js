// Wafers' stress maps side by side. Each map.png is in greys over its own range; a filter colours it on the common one.

const MOST_MAPS = 500;
// So that the noise of even films doesn't look like a pattern.
const LEAST_SHARE = 0.05;

// A result to check first may be wildly off, so it has no say in the scale.
function commonScale(rows) {
  const trusted = rows.filter((row) => !isDoubted(row));
  const ends = (trusted.length ? trusted : rows).flatMap((row) => row.mapRange);
  const [lowest, highest] = [Math.min(...ends), Math.max(...ends)];
  const middle = (lowest + highest) / 2;
  const reach = Math.max(highest - middle, LEAST_SHARE * Math.abs(middle), 1e-3);
  return { low: middle - reach, high: middle + reach };
}

function recolouring(id, [lowest, highest], { low, high }) {
  const transfer = (attributes) =>
    shape("feComponentTransfer", {}, ...["R", "G", "B"].map((name, channel) => shape(`feFunc${name}`, attributes(channel))));
  return shape(
    "filter",
    { id, "color-interpolation-filters": "sRGB" },
    transfer(() => ({ type: "linear", slope: (highest - lowest) / (high - low), intercept: (lowest - low) / (high - low) })),
    transfer((channel) => ({ type: "table", tableValues: CONSTANTS.colours[channel].map((value) => value / 255).join(" ") })),
  );
}

function smallMap(row, position, scale) {
  const id = `colours-${position}`;
  const absent = () => image.replaceWith(shape("text", { x: 60, y: 64, "text-anchor": "middle" }, "see the report"));
  const image = shape("image", { error: absent, width: 120, height: 120, filter: `url(#${id})`, href: `./${row.folder}/${FILES.map}` });
  const picture = shape("svg", { viewBox: "0 0 120 120", role: "img", "aria-label": "Stress map" }, recolouring(id, row.mapRange, scale), image);
  const caption = element(
    "figcaption",
    {},
    element("b", {}, label(row.wafer, 20)),
    below(row.step && label(row.step, 20)),
    element("div", {}, `${row.isChange ? "Δ " : ""}${row.stressText} MPa`),
    ["doubted", "bad"].includes(row.verdict[0]) ? badge(...row.verdict) : "",
  );
  return element("figure", {}, element("a", { href: reportOf(row) }, picture), caption);
}

function colourBar({ low, high }) {
  const [reds, greens, blues] = CONSTANTS.colours;
  const stops = reds.map((red, at) => shape("stop", { offset: at / (reds.length - 1), "stop-color": `rgb(${red},${greens[at]},${blues[at]})` }));
  const { ticks, places } = roundTicks(low, high);
  const x = (value) => 24 + (330 * (value - low)) / (high - low);
  return shape(
    "svg",
    { viewBox: "0 0 400 32", role: "img", "aria-label": "Colour scale in MPa" },
    shape("linearGradient", { id: "scale-colours" }, ...stops),
    shape("rect", { x: 24, width: 330, height: 12, fill: "url(#scale-colours)" }),
    shape("path", { class: "ticks", d: ticks.map((tick) => `M${x(tick)},12v4`).join("") }),
    ...ticks.map((tick) => shape("text", { x: x(tick), y: 29, "text-anchor": "middle" }, decimal(tick, places))),
    shape("text", { x: 362, y: 11 }, "MPa"),
  );
}

// Returns a function that shows the maps of the given results, in the order of measurement.
function sideBySide(section, note) {
  let scale;
  const wafers = section.querySelector(".wafers");
  const show = pager(section, 25, (page) => wafers.replaceChildren(...page.map((row, at) => smallMap(row, at, scale))));
  return (rows) => {
    const mapped = rows.filter((row) => row.mapRange);
    const tooMany = mapped.length > MOST_MAPS;
    section.hidden = tooMany || mapped.length === 0;
    note.textContent = tooMany ? `Narrow the search to ${MOST_MAPS} results, or tick some, to see their maps side by side.` : "";
    if (section.hidden) return show([]);
    scale = commonScale(mapped);
    const caption = element("span", { class: "note" }, "Mean stress over each scanned area, all on one scale");
    section.querySelector(".scale").replaceChildren(caption, colourBar(scale));
    show(mapped.reverse());
  };
}
