// A lot, or whatever else was searched for or ticked: its mean and spread, its maps, and its rows as CSV.

function spreadOf(rows) {
  const values = Float64Array.from(rows, (row) => row.stress).sort();
  const mean = values.reduce((sum, value) => sum + value) / values.length;
  const squares = values.reduce((sum, value) => sum + (value - mean) ** 2, 0);
  const deviation = values.length > 1 ? Math.sqrt(squares / (values.length - 1)) : null;
  // No more digits than the results themselves have, and two of the deviation.
  const most = rows[0].stressText.split(".")[1]?.length ?? 0;
  const places = deviation ? Math.min(most, Math.max(0, 1 - Math.floor(Math.log10(deviation)))) : most;
  const { recipe, step, isChange } = rows[0];
  return { recipe, step, isChange, count: values.length, mean, deviation, lowest: values[0], highest: values.at(-1), places };
}

const figureColumn = (title, name) => ({
  title,
  style: "number",
  key: (group) => group[name],
  cell: (group) => (group[name] === null ? "–" : decimal(group[name], group.places)),
});
// A click narrows the search to one film, whose maps then get a scale of their own.
function filmButton(name, text) {
  const click = () => searchFor(`${search.value} ${exactly(name, text)}`.trim());
  return text ? element("button", { click }, label(text)) : "";
}

const MEAN_COLUMNS = [
  { title: "Recipe", key: (group) => group.recipe, cell: (group) => [filmButton("recipe", group.recipe), below(group.isChange && "changes of stress")] },
  { title: "Step", key: (group) => group.step, cell: (group) => filmButton("step", group.step) },
  { title: "Results", style: "number", key: (group) => group.count, cell: (group) => counted(group.count) },
  figureColumn("Mean (MPa)", "mean"),
  figureColumn("Std. deviation", "deviation"),
  figureColumn("Lowest", "lowest"),
  figureColumn("Highest", "highest"),
];

// A mean over different films would mean nothing, so each recipe and step has its own.
function showMeans(rows) {
  const usable = rows.filter((row) => row.stress !== null && !isDoubted(row));
  const films = groupedBy(usable, (row) => `${row.recipe}\n${row.step.toLowerCase()}\n${row.isChange}`);
  find("#means").hidden = usable.length === 0;
  const spreads = [...films.values()].map(spreadOf);
  const columns = MEAN_COLUMNS.filter(({ title }) => title !== "Step" || spreads.some((group) => group.step));
  table(find("#means"), spreads, columns, 8, null)(spreads);
  const doubted = rows.filter(isDoubted).length;
  const counts = [[doubted, "to check first"], [rows.length - usable.length - doubted, "incomplete"]];
  const leftOut = counts.filter(([count]) => count).map(([count, words]) => `${counted(count)} ${words}`);
  find("#left-out").textContent = [
    leftOut.length ? `Left out of the mean: ${leftOut.join(", ")}.` : "",
    usable.some((row) => row.series) ? "A series counts once, with its first scan; the CSV has all of its scans." : "",
  ].join(" ");
}

async function linesOf(packedSummary) {
  const text = atob(packedSummary);
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  const unpacked = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"));
  return (await new Response(unpacked).text()).split("\r\n");
}

// The rows' own lines of summary.csv, oldest first as they are there. Rows that were ticked in different answers of a
// server have different packed summaries.
async function csvOf(rows) {
  const unpacked = new Map();
  for (const packed of new Set(rows.map((row) => row.packedSummary))) unpacked.set(packed, await linesOf(packed));
  const heading = unpacked.get(rows[0].packedSummary)[0];
  const chosen = rows.flatMap((row) => row.lines.map((line) => unpacked.get(row.packedSummary)[line])).reverse();
  return new Blob([`\ufeff${[heading, ...chosen].join("\r\n")}\r\n`], { type: "text/csv" });
}

// Returns a function that shows a selection. Where a server has more matches for `serverQuery`, it sends the CSV.
function selection(section) {
  const showMaps = sideBySide(find("#maps"), find("#no-maps"));
  return (rows, areTicked, serverQuery) => {
    section.hidden = rows.length === 0;
    section.querySelector("h2").textContent = `${areTicked ? "Ticked" : "Found"}: ${counted(rows.length)} ${plural(rows.length, "result")}`;
    find("#untick").hidden = !areTicked;
    showMeans(rows);
    showMaps(rows);
    find("#download").onclick = async () => {
      const href =
        serverQuery === null ? URL.createObjectURL(await csvOf(rows)) : `${FILES.summary}?${new URLSearchParams({ q: serverQuery })}`;
      element("a", { href, download: "selection.csv" }).click();
    };
  };
}
