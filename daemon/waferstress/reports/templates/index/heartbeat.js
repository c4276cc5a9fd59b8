// Says when the daemon is stopped or silent. Where it has left no heartbeat, as beside a copied page, nothing is said.

let lastBeat = null;
let aliveAt = 0;

function daemonTrouble({ at, running, problems }) {
  const when = localTime(Date.parse(at));
  if (!running) return ["bad", "The daemon is stopped.", `It has collected and analysed no scan since ${when}.`];
  if (Date.now() - aliveAt > 1000 * CONSTANTS.heartbeat.silentAfter) {
    return ["bad", "The daemon is silent.", `Its last sign of life was at ${when}, so newer scans may be missing here.`];
  }
  const count = `${counted(problems)} ${plural(problems, "problem")}`;
  return problems ? ["open", `The daemon reports ${count}.`, "The command “waferstress status” tells more."] : null;
}

// The heartbeat's file calls this. A beat that is seen to change is fresh, however far apart the two PCs' clocks are.
window.heartbeat = (beat) => {
  if (lastBeat === null) aliveAt = Math.min(Date.parse(beat.at), Date.now());
  else if (beat.at !== lastBeat.at) aliveAt = Date.now();
  lastBeat = beat;
};

function showHeartbeat() {
  const trouble = lastBeat && daemonTrouble(lastBeat);
  const notice = find("#daemon");
  notice.hidden = !trouble;
  if (!trouble) return;
  notice.className = `notice ${trouble[0]}`;
  notice.replaceChildren(element("b", { class: "signed" }, trouble[1]), ` ${trouble[2]}`);
}

function listenForHeartbeat() {
  const done = () => {
    script.remove();
    showHeartbeat();
  };
  const script = element("script", { load: done, error: done, src: `${CONSTANTS.heartbeat.file}?${Date.now()}` });
  document.head.append(script);
}

listenForHeartbeat();
setInterval(listenForHeartbeat, (1000 * CONSTANTS.heartbeat.seconds) / 2);
