// Keeps a page up to date without a reload: the strip of latest scans, the index's tables, and a wafer's page.

const POLL_MS = 2000;
const PATIENCE_MS = 15000;
const FRESH_MS = 60000;
const TYPING_PAUSE_MS = 120;
const [arrivals, unreachable, outdated] = ["arrivals", "unreachable", "outdated"].map((id) => document.getElementById(id));
const isIndex = document.getElementById("tables") !== null;
const isWaferPage = document.getElementById("wafer-actions") !== null;
const firstSeen = new Map([...arrivals.querySelectorAll("li")].map((item) => [item.dataset.arrival, -Infinity]));
let mark = arrivals.dataset.mark;
let latestRequest = 0;
let typingTimer;

class Refused extends Error {}

async function get(address) {
  const options = { headers: { "X-Refresh": "1" }, redirect: "manual", signal: AbortSignal.timeout(PATIENCE_MS) };
  const response = await fetch(address, options);
  if (response.type === "opaqueredirect") throw new Refused("Your sign-in has run out. Reload the page to sign in again.");
  if (!response.ok) throw new Refused(`The console answered “${response.status} ${response.statusText}”.`);
  return response;
}

// A page that has fallen behind must say so, or a missing scan would look like no news.
function showTrouble(error) {
  const cause = error instanceof Refused ? error.message : "The console does not answer.";
  unreachable.textContent = `${cause} What this page shows may be out of date.`;
  unreachable.hidden = false;
}

async function refreshPage() {
  const request = ++latestRequest;
  const text = await (await get(location.href)).text();
  if (request !== latestRequest) return;
  const page = new DOMParser().parseFromString(text, "text/html");
  if (isIndex) {
    dispatchEvent(new CustomEvent("tables", { detail: JSON.parse(page.getElementById("tables").textContent) }));
    return;
  }
  const [shown, latest] = [document, page].map((each) => each.querySelector("main"));
  const stateOf = (main) => main.querySelector("#wafer-actions").dataset.state;
  if (stateOf(shown) === stateOf(latest)) return;
  const isTyping = [...shown.querySelectorAll("input:not([type=hidden])")].some((input) => input.value);
  outdated.hidden = !isTyping;
  if (!isTyping && !shown.querySelector("[aria-busy]")) shown.replaceWith(latest);
}

function markFresh() {
  for (const item of arrivals.querySelectorAll("li")) {
    if (!firstSeen.has(item.dataset.arrival)) firstSeen.set(item.dataset.arrival, Date.now());
    item.classList.toggle("fresh", Date.now() - firstSeen.get(item.dataset.arrival) < FRESH_MS);
  }
}

async function poll() {
  try {
    const news = await (await get("/live")).json();
    if (news.mark !== mark) {
      arrivals.innerHTML = news.arrivals;
      markFresh();
      if (isIndex || isWaferPage) await refreshPage();
      mark = news.mark;
    }
    markFresh();
    unreachable.hidden = true;
  } catch (error) {
    showTrouble(error);
  }
  setTimeout(poll, POLL_MS);
}

addEventListener("query", () => {
  clearTimeout(typingTimer);
  typingTimer = setTimeout(() => refreshPage().catch(showTrouble), TYPING_PAUSE_MS);
});
// The index has already asked, before this script could listen, if its search came after a # in the address.
if (isIndex) {
  const { excerpt } = JSON.parse(document.getElementById("tables").textContent);
  if (excerpt.query !== document.getElementById("search").value) refreshPage().catch(showTrouble);
}
setTimeout(poll, POLL_MS);
