// From the tables that index_tables.py packs into the page to one object for each row.

const spaced = (code) => code.replaceAll("_", " ");
const reportOf = (row) => `./${row.folder}/${FILES.report}`;
const waferPage = (folder) => `./${folder.split("/")[0]}/${FILES.index}`;
const isDoubted = (row) => row.verdict[0] === "doubted";

function resultRows({ results: columns, words, series, summary }) {
  const names = Object.keys(columns);
  // What the rows share is made once, which keeps 50,000 of them quick to load.
  const shared = {
    packedSummary: summary,
    fields() {
      const labels = [this.wafer, this.lot, this.step, this.recipe, this.folder.split("/").at(-1)];
      return [...labels, this.verdict[1], ...this.warnings, ...this.warnings.map(spaced), ...this.others.map((at) => words[at])];
    },
    times() {
      return this.series ? this.series.times.map(Date.parse) : [this.at];
    },
  };
  return columns.wafer.map((_, at) => {
    const row = Object.create(shared);
    for (const name of names) {
      const column = columns[name];
      row[name] = column.pool ? column.pool[column.picks[at] ?? 0] : column[at];
    }
    row.at = Date.parse(row.time);
    row.series = series[at];
    // When the stress was measured that the row stands for.
    row.stressAt = row.series ? Date.parse(row.series.times.at(-1)) : row.at;
    return row;
  });
}

// What needs a person comes first, and then the newest.
function pendingRows(entries) {
  for (const entry of entries) {
    entry.at = Date.parse(entry.time);
    entry.times = () => [entry.at];
    entry.fields = () => ["wafer", "lot", "name", "source", "operator", "id", "kind", "reason"].map((name) => entry[name]);
  }
  return entries.sort((a, b) => b.needsPerson - a.needsPerson || b.at - a.at);
}
