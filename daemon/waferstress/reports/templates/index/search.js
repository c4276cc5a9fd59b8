// What the search box means. search.py gives the same meaning on a server.

const folded = (text) => text.normalize("NFKC").toLowerCase();
const TERM = /(?:(wafer|lot|step|recipe):(?=\S))?(?:"((?:[^"]|"")+)"|(\S+))/g;

// One field a line, so that a quoted term can ask for a whole field. It is made when needed, not at loading.
const searchable = (fields) => folded(`\n${fields.map((field) => field.trim()).join("\n")}\n`);
const wordsOf = (row) => (row.words ??= searchable(row.fields()));

// Spares the first search its wait, a few rows at a time so that typing comes first.
function prepareSearch(rows, from = 0) {
  if (from >= rows.length) return;
  setTimeout(() => {
    rows.slice(from, from + 1000).forEach(wordsOf);
    prepareSearch(rows, from + 1000);
  });
}

function holdsInOrder(line, pieces) {
  let from = 0;
  return pieces.every((piece) => {
    const at = line.indexOf(piece, from);
    from = at + piece.length;
    return at >= 0;
  });
}

function termTest([, name, quoted, word]) {
  // A quote that is still open must not blank the page while its term is being typed.
  const term = quoted?.replaceAll('""', '"').trim() ?? word.replace(/^"/, "");
  if (name) {
    const pieces = quoted ? [`\n${term}\n`] : `\n${term}\n`.split("*");
    return (row) => Boolean(row[name]) && holdsInOrder(searchable([row[name]]), pieces);
  }
  if (quoted) return (row) => wordsOf(row).includes(`\n${term}\n`);
  if (term.includes("*")) {
    const pieces = term.split("*");
    return (row) => holdsInOrder(wordsOf(row), pieces) && row.words.split("\n").some((line) => holdsInOrder(line, pieces));
  }
  // Only what looks like a date is tried on dates, or wafer 07 would be lost among all of July.
  if (/^\d{4}-[\d-]*$/.test(term)) {
    return (row) => wordsOf(row).includes(term) || (row.days ??= row.times().map(localTime)).some((day) => day.startsWith(term));
  }
  return (row) => wordsOf(row).includes(term);
}

function matcher(query) {
  const tests = [...folded(query).matchAll(TERM)].map(termTest);
  return (row) => tests.every((test) => test(row));
}

const exactly = (name, text) => `${name}:"${text.replaceAll('"', '""')}"`;
