// The page itself: its two tables, its counts and its trends all follow the one search box.

const tables = JSON.parse(find("#tables").textContent);
const [search, verdictChoice, spanChoice] = ["#search", "#verdict", "#span"].map(find);
const reportOf = (row) => `./${row.folder}/${tables.reportFile}`;
const spaced = (code) => code.replaceAll("_", " ");
const URGENCY = { plain: 0, good: 1, open: 2, bad: 3 };

function resultRows(columns) {
  const picked = (column, at) => column.pool[column.picks[at]];
  return columns.wafer.map((wafer, at) => {
    const row = { wafer, at: Date.parse(columns.time[at]) };
    for (const name in columns) row[name] = columns[name].pool ? picked(columns[name], at) : columns[name][at];
    const warnings = [...row.warnings, ...row.warnings.map(spaced)];
    row.words = searchable([wafer, row.lot, row.step, row.recipe, row.verdict[1], ...warnings]);
    return row;
  });
}

// What needs a person comes first, and then the newest.
function pendingRows(entries) {
  for (const entry of entries) {
    entry.at = Date.parse(entry.time);
    entry.words = searchable(["wafer", "lot", "name", "source", "id", "kind", "reason"].map((name) => entry[name]));
  }
  return entries.sort((a, b) => b.needsPerson - a.needsPerson || b.at - a.at);
}

function searchFor(query) {
  search.value = query;
  refresh();
}

const badge = (style, words) => element("span", { class: `badge ${style}` }, words);
const narrowing = (text) => (text ? element("button", { click: () => searchFor(exactly(text)) }, label(text)) : "");
const named = (title, name, style) => ({ title, style, key: (row) => row[name], cell: (row) => narrowing(row[name]) });
const timed = (title, style) => ({
  title,
  style,
  first: -1,
  key: (row) => row.at,
  cell: (row) => element("time", { title: row.time }, localTime(row.at)),
});

function waferLink(row) {
  const link = element("a", { href: reportOf(row) }, label(row.wafer || "(no ID)"));
  return row.revision > 1 ? [link, element("span", { class: "note" }, ` rev. ${row.revision}`)] : link;
}

const results = resultRows(tables.results);
const pending = pendingRows(tables.pending);
const varies = (name) => tables.results[name].pool.length > 1;

const resultColumns = [
  { title: "Wafer", key: (row) => row.wafer, cell: waferLink },
  named("Lot", "lot"),
  { title: "Status", first: -1, key: (row) => URGENCY[row.verdict[0]], cell: (row) => badge(...row.verdict) },
  { title: "Stress (MPa)", style: "number", key: (row) => row.stress, cell: (row) => row.stressText },
  { title: "Noise (1σ)", style: "noise minor", cell: (row) => row.noise },
  { title: "Spec (MPa)", style: "minor", key: (row) => row.limits.lower, cell: (row) => row.limits.text },
  timed("Measured", "minor"),
  named("Recipe", "recipe", "minor"),
  ...(results.some((row) => row.step) ? [named("Step", "step", "minor")] : []),
  ...(varies("model") ? [{ title: "Model", style: "minor", key: (row) => row.model, cell: (row) => row.model }] : []),
  {
    title: "Warnings",
    style: "warnings",
    first: -1,
    key: (row) => row.warnings.length,
    cell: (row) => [...new Set(row.warnings)].map(spaced).join(", "),
  },
];
const pendingColumns = [
  named("Wafer", "wafer"),
  named("Lot", "lot", "minor"),
  {
    title: "State",
    first: -1,
    key: (row) => `${Number(row.needsPerson)} ${row.kind}`,
    cell: (row) => badge(!row.needsPerson ? "plain" : row.kind === "Waiting" ? "open" : "bad", row.kind),
  },
  { title: "Why", style: "reason", key: (row) => row.reason, cell: (row) => label(row.reason, 700) },
  {
    title: "Scan",
    key: (row) => row.name,
    cell: (row) => [
      label(row.name),
      element("small", {}, row.phase && `${row.phase} · `, label(row.source, 20), " · ", element("code", {}, label(row.id))),
    ],
  },
  timed("Time", "minor"),
];

const showResults = table(find("#results"), results, resultColumns, 25, 6);
const showPending = table(find("#pending"), pending, pendingColumns, 10, 2);
const showTrends = trends(find("#trends"), results, spanChoice);

function showCounts(found, stuck) {
  const count = (number, style, words, section, verdict = verdictChoice.value) => {
    const click = () => {
      verdictChoice.value = verdict;
      refresh();
      find(section).scrollIntoView();
    };
    return number ? [element("button", { class: style, click }, element("b", {}, counted(number)), ` ${words}`)] : [];
  };
  const judged = (style) => found.filter((row) => row.verdict[0] === style).length;
  const urgent = stuck.filter((row) => row.needsPerson).length;
  const recipes = byRecipe(found).size;
  find("#counts").replaceChildren(
    ...count(found.length, "plain", plural(found.length, "result"), "#results", ""),
    ...count(judged("good"), "good", "in spec", "#results", "good"),
    ...count(judged("bad"), "bad", "out of spec", "#results", "bad"),
    ...count(judged("open"), "open", "incomplete", "#results", "open"),
    ...count(urgent, "bad", `${urgent === 1 ? "scan needs" : "scans need"} attention`, "#pending"),
    ...count(stuck.length - urgent, "plain", "waiting", "#pending"),
    ...count(recipes, "plain", plural(recipes, "trend"), "#trends"),
  );
}

function refresh() {
  const matches = matcher(search.value);
  const [found, stuck] = [results.filter(matches), pending.filter(matches)];
  // A status that was chosen earlier must not hide the wafer that is searched for now.
  if (!found.some((row) => row.verdict[0] === verdictChoice.value)) verdictChoice.value = "";
  const verdict = verdictChoice.value;
  find("#results").hidden = found.length === 0;
  find("#pending").hidden = stuck.length === 0;
  find("#nothing").hidden = found.length + stuck.length > 0;
  find("#nothing").textContent = results.length + pending.length
    ? "Nothing matches: no result, and no waiting, rejected or set-aside scan. If the wafer was just measured, reload."
    : "No scans yet. A wafer appears here as soon as its first scan has arrived.";
  showCounts(found, stuck);
  showResults((row) => (!verdict || row.verdict[0] === verdict) && matches(row));
  showPending(matches);
  showTrends(found);
}

// The address keeps the search, so that it outlasts a reload and a visit to a report, and can be sent to a colleague.
function remember() {
  const query = search.value ? `#${new URLSearchParams({ q: search.value })}` : location.pathname;
  history.replaceState(null, "", query);
}

const recall = () => searchFor(new URLSearchParams(location.hash.slice(1)).get("q") ?? "");

for (const [style, words] of tables.results.verdict.pool) {
  if (![...verdictChoice.options].some((option) => option.value === style)) verdictChoice.add(new Option(words, style));
}
search.addEventListener("input", () => {
  verdictChoice.value = "";
  refresh();
});
for (const choice of [verdictChoice, spanChoice]) choice.addEventListener("change", refresh);
for (const event of ["input", "click"]) find("main").addEventListener(event, remember);
addEventListener("hashchange", recall);
addEventListener("resize", () => showTrends(results.filter(matcher(search.value))));
find("#written").textContent = localTime(Date.parse(find("#written").dateTime));
find("main").hidden = false;
recall();
search.focus({ preventScroll: true });
