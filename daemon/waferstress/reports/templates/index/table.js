// Tables that sort, and that hold one page of their rows at a time.

const naturally = new Intl.Collator("en", { numeric: true }).compare;

// The first item on each section's open page, which outlasts newer rows.
const openPages = new Map();

// Returns a function that takes the items, and has `draw` show them a page at a time.
function pager(section, size, draw) {
  const bar = section.querySelector(".pager");
  let items = [];
  let first = 0;
  const place = element("span", {});
  const back = element("button", { click: () => turnTo(first - size) }, "Previous");
  const on = element("button", { click: () => turnTo(first + size) }, "Next");
  bar.replaceChildren(place, back, on);

  function turnTo(start) {
    first = start < items.length ? start : 0;
    openPages.set(section, first);
    const last = Math.min(first + size, items.length);
    place.textContent = `${counted(first + 1)}–${counted(last)} of ${counted(items.length)}`;
    back.disabled = first === 0;
    on.disabled = last === items.length;
    bar.hidden = items.length <= size;
    draw(items.slice(first, last));
  }

  return (newItems) => {
    items = newItems;
    turnTo(openPages.get(section) ?? 0);
  };
}

// Rows without a value come last either way. Ranking the distinct values first spares most of the slow comparisons.
function sortedBy(rows, key, direction) {
  const keys = rows.map(key);
  const known = [...new Set(keys)].filter((value) => value !== null && value !== "" && !Number.isNaN(value));
  known.sort(typeof known[0] === "string" ? naturally : (a, b) => a - b);
  const rankOf = new Map(known.map((value, rank) => [value, rank * direction]));
  const ranks = keys.map((value) => rankOf.get(value) ?? known.length);
  return [...rows.keys()].sort((a, b) => ranks[a] - ranks[b]).map((position) => rows[position]);
}

// How each section's table was last sorted, which outlasts newer rows.
const chosenOrders = new Map();

// A column has a `title`, a `cell` to show, and perhaps a `style`, a `key` to sort by and a `first` direction.
// `rows` come in falling order of the column titled `sortedAtFirst`. Returns a function that shows some of them.
function table(section, rows, columns, size, sortedAtFirst) {
  const body = element("tbody", {});
  const cells = (row) => columns.map((column) => element("td", { class: column.style ?? "" }, ...[column.cell(row)].flat()));
  const showPages = pager(section, size, (page) => body.replaceChildren(...page.map((row) => element("tr", {}, ...cells(row)))));
  const heads = columns.map((column) => {
    const title = column.key ? element("button", { click: () => turn(column) }, column.title) : column.title;
    return element("th", { class: column.style ?? "", scope: "col" }, title);
  });
  const order = () => chosenOrders.get(section) ?? { title: sortedAtFirst, direction: -1 };
  let ordered = rows;
  let shown = [];

  function sort() {
    const { title, direction } = order();
    const position = columns.findIndex((column) => column.title === title);
    for (const head of heads) head.removeAttribute("aria-sort");
    heads[position]?.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
    if (chosenOrders.has(section) && position >= 0) ordered = sortedBy(rows, columns[position].key, direction);
  }

  function show(some) {
    shown = some;
    const wanted = ordered !== rows && new Set(some);
    showPages(wanted ? ordered.filter((row) => wanted.has(row)) : some);
  }

  function turn({ title, first = 1 }) {
    chosenOrders.set(section, { title, direction: title === order().title ? -order().direction : first });
    sort();
    openPages.delete(section);
    show(shown);
  }

  section.querySelector("table").replaceChildren(element("thead", {}, element("tr", {}, ...heads)), body);
  sort();
  return show;
}
