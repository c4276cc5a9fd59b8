// Text enters the page only through these, as text nodes and attribute values: never as markup.

function filled(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  node.append(...children);
  return node;
}

const element = (tag, attributes, ...children) => filled(document.createElement(tag), attributes, children);
const shape = (tag, attributes, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
const find = (selector) => document.querySelector(selector);

// Keeps both ends: IDs and file names tend to differ at the last.
function shortened(text, most) {
  const letters = [...text];
  return letters.length <= most ? text : `${letters.slice(0, most / 2).join("")}…${letters.slice(-most / 2).join("")}`;
}

// Short text stays on one line, long text wraps, and what is longer still is whole only in the tooltip.
function label(text, most = 64) {
  const attributes = { class: text.length > 20 ? "long" : "short", ...(text.length > most && { title: text }) };
  return element("bdi", attributes, shortened(text, most));
}

const counted = (number) => number.toLocaleString("en");
const plural = (number, noun) => (number === 1 ? noun : `${noun}s`);

// In the reader's time zone, so that scans stamped in different zones still read in order.
function localTime(milliseconds) {
  if (Number.isNaN(milliseconds)) return "";
  const time = new Date(milliseconds);
  const two = (number) => String(number).padStart(2, "0");
  const day = `${time.getFullYear()}-${two(time.getMonth() + 1)}-${two(time.getDate())}`;
  return `${day} ${two(time.getHours())}:${two(time.getMinutes())}`;
}

const badge = (style, words) => element("span", { class: `badge ${style}` }, words);
const decimal = (value, places) => value.toFixed(places).replace(/^-(?=[0.]*$)/, "").replace("-", "−");

// Keeps the order of the rows, within the groups and among them.
function groupedBy(rows, key) {
  const groups = new Map();
  for (const row of rows) {
    const name = key(row);
    if (groups.has(name)) groups.get(name).push(row);
    else groups.set(name, [row]);
  }
  return groups;
}

// Round values between two others, and the decimal places that they need.
function roundTicks(low, high) {
  const decade = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = decade * ([1, 2, 5].find((factor) => (high - low) / (factor * decade) <= 6) ?? 10);
  const ticks = [];
  for (let tick = Math.ceil(low / step); tick * step <= high; tick++) ticks.push(tick * step);
  return { ticks, places: Math.max(0, -Math.floor(Math.log10(step))) };
}
