// The columns of the two tables, as table.js takes them.

const URGENCY = { plain: 0, change: 0, good: 1, open: 2, doubted: 3, bad: 4 };
const below = (...children) => (children[0] ? element("small", {}, ...children) : "");

const narrowing = (name, text) =>
  text ? element("button", { click: () => searchFor(exactly(name, text)) }, label(text)) : "";
const named = (title, name, style) => ({ title, style, key: (row) => row[name], cell: (row) => narrowing(name, row[name]) });
const timed = (title, style) => ({
  title,
  style,
  first: -1,
  key: (row) => row.at,
  cell: (row) => element("time", { title: row.time }, localTime(row.at)),
});

function waferCell(row) {
  const link = element("a", { class: "report", href: row.series ? `./${row.series.page}` : reportOf(row) }, label(row.wafer || "(no ID)"));
  const remark = row.series ? ` series of ${counted(row.series.count)}` : row.revision > 1 ? ` rev. ${row.revision}` : "";
  const history = element("a", { class: "history screen-only", href: waferPage(row.folder) }, "wafer page");
  return [link, element("span", { class: "note" }, remark), below(history)];
}

function statusCell(row) {
  const confirmed = row.confirmedBy && `confirmed by ${shortened(row.confirmedBy, 16)}`;
  return [badge(...row.verdict), below(!isDoubted(row) && row.series?.which), below(confirmed)];
}

const stressCell = (row) => [row.series ? `${row.stressText} → ${row.series.latest}` : row.stressText, below(row.remark)];
const uncertaintyCell = (row) =>
  row.lacks && row.uncertainty ? element("span", { title: row.lacks }, `${row.uncertainty} †`) : row.uncertainty;

function measuredCell(row) {
  const temperature = row.series?.temperatures ?? (row.temperature === null ? "" : `${decimal(row.temperature, 0)} °C`);
  const details = [temperature, shortened(row.operator, 16)].filter(Boolean).join(" · ");
  return [timed().cell(row), below(details && element("bdi", {}, details))];
}

// A column that would be empty is left out.
function resultColumns(rows, tickBox) {
  const some = (test, column) => (rows.some(test) ? [column] : []);
  const modelsVary = rows.some((row) => row.model !== rows[0].model);
  return [
    { title: "", style: "tick screen-only", cell: tickBox },
    { title: "Wafer", key: (row) => row.wafer, cell: waferCell },
    ...some((row) => row.lot, named("Lot", "lot")),
    { title: "Status", first: -1, key: (row) => URGENCY[row.verdict[0]], cell: statusCell },
    { title: "Stress (MPa)", style: "number", key: (row) => row.stress, cell: stressCell },
    { title: "Total (1σ)", style: "uncertainty minor", cell: uncertaintyCell },
    { title: "Spec (MPa)", style: "minor", key: (row) => row.limits.lower, cell: (row) => row.limits.text },
    { ...timed("Measured", "minor"), cell: measuredCell },
    { ...named("Recipe", "recipe", "minor"), cell: (row) => [narrowing("recipe", row.recipe), below(modelsVary && row.model)] },
    ...some((row) => row.step, named("Step", "step", "minor")),
    {
      title: "Warnings",
      style: "warnings",
      first: -1,
      key: (row) => row.warnings.length,
      cell: (row) => [...new Set(row.warnings)].map(spaced).join(", "),
    },
  ];
}

const PENDING_COLUMNS = [
  {
    title: "Wafer",
    key: (row) => row.wafer,
    cell: (row) => (row.wafer ? element("a", { href: waferPage(row.waferFolder) }, label(row.wafer)) : ""),
  },
  named("Lot", "lot", "minor"),
  {
    title: "State",
    first: -1,
    key: (row) => `${Number(row.needsPerson)} ${row.kind}`,
    cell: (row) => badge(!row.needsPerson ? "plain" : row.kind === "Waiting" ? "open" : "bad", row.kind),
  },
  { title: "Why", style: "reason", key: (row) => row.reason, cell: (row) => [label(row.reason, 700), below(row.shape)] },
  {
    title: "Scan",
    key: (row) => row.name,
    cell: (row) => [
      row.link ? element("a", { href: row.link }, label(row.name)) : label(row.name),
      element("small", {}, row.phase && `${row.phase} · `, label(row.source, 20), " · ", element("code", {}, label(row.id))),
    ],
  },
  timed("Time", "minor"),
];
