// The page itself: its tables, counts, selection and trends all follow the one search box.
//
// Served by the console, the page has only an excerpt of the results. It then announces each search as the event
// "query", and takes the answer, or any newer tables, from the event "tables".

const [search, verdictChoice, spanChoice] = ["#search", "#verdict", "#span"].map(find);
// By folder, so that ticks outlast a search and newer tables.
const ticked = new Map();
let tables, results, pending, listed;
let showResults, showPending, showTrends, showSelection;

function tickBox(row) {
  const change = () => {
    if (!ticked.delete(row.folder)) ticked.set(row.folder, row);
    refreshSelection();
  };
  const attributes = { type: "checkbox", "aria-label": `Select ${shortened(row.wafer, 40)}`, change };
  return element("input", ticked.has(row.folder) ? { ...attributes, checked: "" } : attributes);
}

function load(newTables) {
  tables = newTables;
  results = resultRows(tables);
  prepareSearch(results);
  pending = pendingRows(tables.pending);
  const columns = resultColumns(results, tickBox);
  showResults = table(find("#results"), results, columns, 25, "Measured");
  showPending = table(find("#pending"), pending, PENDING_COLUMNS, 10, "State");
  showTrends = trends(find("#trends"), results, spanChoice, tables.excerpt?.baselines);
  showSelection = selection(find("#selection"));
  const chosen = verdictChoice.value;
  const verdicts = [...new Map(tables.results.verdict.pool)].map(([style, words]) => new Option(words, style));
  verdictChoice.replaceChildren(new Option("Any status", ""), ...verdicts);
  verdictChoice.value = chosen;
  find("#written").textContent = localTime(Date.parse(tables.writtenAt));
  find("#excerpt").hidden = !tables.excerpt?.more;
}

function showCounts(found, stuck, trendCount) {
  const count = (number, style, words, section, verdict = verdictChoice.value) => {
    const click = () => {
      verdictChoice.value = verdict;
      refreshFromTheTop();
      find(section).scrollIntoView();
    };
    return number ? [element("button", { class: style, click }, element("b", {}, counted(number)), ` ${words}`)] : [];
  };
  const judged = (style, words) => count(found.filter((row) => row.verdict[0] === style).length, style, words, "#results", style);
  const urgent = stuck.filter((row) => row.needsPerson).length;
  const together = element("button", { class: "plain screen-only", click: () => find("#selection").scrollIntoView() }, "Mean, maps and CSV");
  find("#counts").replaceChildren(
    ...count(found.length, "plain", plural(found.length, "result"), "#results", ""),
    ...judged("good", "in spec"),
    ...judged("bad", "out of spec"),
    ...judged("doubted", "to check first"),
    ...judged("open", "incomplete"),
    ...count(urgent, "bad", `${urgent === 1 ? "scan needs" : "scans need"} attention`, "#pending"),
    ...count(stuck.length - urgent, "plain", "waiting", "#pending"),
    ...count(trendCount, "plain", plural(trendCount, "trend"), "#trends"),
    ...(found.length && search.value.trim() ? [together] : []),
  );
}

// Ticked results are the selection. Without any, a search or a chosen status makes one.
function refreshSelection() {
  const isNarrowed = search.value.trim() || verdictChoice.value;
  const rows = ticked.size ? [...ticked.values()].sort((a, b) => b.at - a.at) : isNarrowed ? listed : [];
  const isCutShort = tables.excerpt?.more && !ticked.size && !verdictChoice.value;
  showSelection(rows, ticked.size > 0, isCutShort ? search.value : null);
}

function refresh() {
  const matches = matcher(search.value);
  const [found, stuck] = [results.filter(matches), pending.filter(matches)];
  // A status that was chosen earlier must not hide the wafer that is searched for now.
  if (!found.some((row) => row.verdict[0] === verdictChoice.value)) verdictChoice.value = "";
  listed = verdictChoice.value ? found.filter((row) => row.verdict[0] === verdictChoice.value) : found;
  find("#results").hidden = found.length === 0;
  find("#pending").hidden = stuck.length === 0;
  const isAnswered = !tables.excerpt || tables.excerpt.query.trim() === search.value.trim();
  find("#nothing").hidden = found.length + stuck.length > 0 || !isAnswered;
  const advice = tables.excerpt ? "" : " If the wafer was just measured, reload.";
  find("#nothing").textContent = search.value.trim()
    ? `Nothing matches: no result, and no waiting, rejected or set-aside scan.${advice}`
    : "No scans yet. A wafer appears here as soon as its first scan has arrived.";
  showResults(listed);
  showPending(stuck);
  const lacks = new Set(listed.map((row) => (row.uncertainty ? row.lacks : "")).filter(Boolean));
  const what = lacks.size === 1 ? [...lacks][0] : "Some parts are not known, and are left out. The report says which.";
  find("#lacks").textContent = lacks.size ? `† ${what}` : "";
  refreshSelection();
  showCounts(found, stuck, showTrends(found));
}

function refreshFromTheTop() {
  openPages.clear();
  refresh();
}

// The address keeps the search, so that it outlasts a reload and a visit to a report, and can be sent to a colleague.
function searchFor(query) {
  if (search.value !== query) search.value = query;
  verdictChoice.value = "";
  refreshFromTheTop();
  const kept = query ? `${tables.excerpt ? "?" : "#"}${new URLSearchParams({ q: query })}` : "";
  history.replaceState(null, "", location.pathname + kept);
  if (tables.excerpt) dispatchEvent(new CustomEvent("query", { detail: query }));
}

function recall() {
  const [afterHash, afterMark] = [location.hash.slice(1), location.search].map((part) => new URLSearchParams(part).get("q"));
  search.value = afterHash ?? afterMark ?? "";
  if (tables.excerpt && tables.excerpt.query !== search.value) searchFor(search.value);
  else refreshFromTheTop();
}

search.addEventListener("input", () => searchFor(search.value));
for (const choice of [verdictChoice, spanChoice]) choice.addEventListener("change", refreshFromTheTop);
find("#untick").addEventListener("click", () => {
  ticked.clear();
  refresh();
});
addEventListener("hashchange", recall);
addEventListener("resize", () => showTrends(results.filter(matcher(search.value))));
addEventListener("tables", ({ detail }) => {
  load(detail);
  refresh();
});
load(JSON.parse(find("#tables").textContent));
find("main").hidden = false;
recall();
search.focus({ preventScroll: true });
