// What the search box means.

const folded = (text) => text.normalize("NFKC").toLowerCase();

// One field a line, so that a quoted term can ask for a whole field.
const searchable = (fields) => folded(`\n${fields.map((field) => field.trim()).join("\n")}\n`);

function holdsInOrder(line, pieces) {
  let from = 0;
  return pieces.every((piece) => {
    const at = line.indexOf(piece, from);
    from = at + piece.length;
    return at >= 0;
  });
}

function termTest([, quoted, word]) {
  if (quoted !== undefined) {
    const field = `\n${quoted.replaceAll('""', '"').trim()}\n`;
    return (row) => row.words.includes(field);
  }
  // A quote that is still open must not blank the page while its term is being typed.
  const term = word.replace(/^"/, "");
  if (term.includes("*")) {
    const pieces = term.split("*");
    return (row) => holdsInOrder(row.words, pieces) && row.words.split("\n").some((line) => holdsInOrder(line, pieces));
  }
  // Only what looks like a date is tried on dates, or wafer 07 would be lost among all of July.
  if (/^\d{4}-/.test(term)) return (row) => row.words.includes(term) || (row.day ??= localTime(row.at)).startsWith(term);
  return (row) => row.words.includes(term);
}

function matcher(query) {
  const tests = [...folded(query).matchAll(/"((?:[^"]|"")+)"|(\S+)/g)].map(termTest);
  return (row) => tests.every((test) => test(row));
}

const exactly = (text) => `"${text.replaceAll('"', '""')}"`;
