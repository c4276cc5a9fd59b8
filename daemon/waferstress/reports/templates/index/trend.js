// Each recipe's mean stress in the order of measurement, and its control limits.

const BASELINE = { least: 10, most: 200 };
const CONTROL_METHOD =
  `Control limits are the median ± 3 σ of the recipe's last ${BASELINE.most} results up to the newest one shown, ` +
  "whether they match the search or not. σ is 1.4826 times their median absolute deviation, so a stray wafer " +
  `can't widen the limits. They need ${BASELINE.least} results, and those to check first don't count. ` +
  "A series is one point, its first scan; a change of stress is none. The axis fits the results shown: a triangle " +
  "is a result off the scale, and a limit that lies far off is only in the caption. Click a point for its report.";

// `history` is all of the recipe's results, newest first.
function baselineOf(history, newest) {
  const values = [];
  for (let at = history.indexOf(newest); at < history.length && values.length < BASELINE.most; at++) {
    if (!isDoubted(history[at])) values.push(history[at].stress);
  }
  return values;
}

function controlLimits(values) {
  const band = robustBand(values, 3);
  return values.length >= BASELINE.least && band.upper > band.lower ? band : null;
}

function trendCaption(rows, matching, control) {
  const places = control && Math.max(1, 1 - Math.floor(Math.log10(control.upper - control.lower)));
  const range = control && `${decimal(control.lower, places)} to ${decimal(control.upper, places)} MPa`;
  const limits = rows.at(-1).limits.text;
  const doubted = rows.filter(isDoubted).length;
  return [
    `${rows.length < matching ? `Latest ${counted(rows.length)} of ` : ""}${counted(matching)} ${plural(matching, "result")}`,
    ...(doubted ? [`${counted(doubted)} to check first`] : []),
    limits ? `spec ${limits} MPa` : "no spec limits",
    control ? `control ${range}, ${rows.filter((row) => isBeyond(row, control)).length} beyond` : "no control limits yet",
  ].join(" · ");
}

// The recipe that ran last comes first.
function byRecipe(rows) {
  const stresses = rows.filter((row) => row.stress !== null && !row.isChange);
  return groupedBy(stresses.sort((a, b) => b.stressAt - a.stressAt), (row) => row.recipe);
}

// Returns a function that shows the trends of the given results, and says how many there are.
// A server that sends only some results sends the `baselines` of their control limits too.
function trends(section, results, spanChoice, baselines = {}) {
  const histories = byRecipe(results);
  const charts = section.querySelector(".charts");
  let isSearched = false;
  const show = pager(section, 6, (page) => {
    const figures = page.map(([recipe]) => element("figure", {}, element("h3", {}, label(recipe, 48))));
    charts.replaceChildren(...figures);
    const width = Math.max(280, figures[0]?.firstChild.clientWidth);
    page.forEach(([recipe, matching], position) => {
      const rows = matching.slice(0, Number(spanChoice.value)).reverse();
      const baseline = Object.hasOwn(baselines, recipe) ? baselines[recipe] : baselineOf(histories.get(recipe), matching[0]);
      const control = controlLimits(baseline);
      const caption = element("p", { class: "note" }, trendCaption(rows, matching.length, control));
      figures[position].append(caption, chart(rows, control, width, isSearched));
    });
  });
  section.querySelector("#method").textContent = CONTROL_METHOD;
  return (matching) => {
    isSearched = matching.length < results.length;
    const groups = [...byRecipe(matching)];
    section.hidden = groups.length === 0;
    show(groups);
    return groups.length;
  };
}
