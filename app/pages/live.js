// The page follows the server's state, and fetches the drawing and the plots whenever their versions change.

const token = new URLSearchParams(location.search).get("token");
const view = { open: new Set(), close: new Set(), chosen: null, window: null, charts: [], brief: "", controls: [] };
let state = {};

async function ask(path, request = {}) {
  const response = await fetch(path, { method: "POST", headers: { "X-Token": token }, body: JSON.stringify(request) });
  return response.json();
}

// One at a time: calls made meanwhile are served by a single further run, so a fast drag builds no queue.
function coalesced(work) {
  let running = null,
    isDue = false;
  return () => {
    isDue = true;
    return (running ??= (async () => {
      let outcome;
      try {
        while (isDue) {
          isDue = false;
          outcome = await work();
        }
      } finally {
        running = null;
      }
      return outcome;
    })());
  };
}

let unsent = { values: {} };
const sendValues = coalesced(async () => {
  const request = unsent;
  unsent = { values: {} };
  return (await ask("/set", request)).error;
});

function tell(name, value, dragging) {
  unsent = { values: { ...unsent.values, [name]: value }, dragging };
  return sendValues();
}

function toggleWatch(signal) {
  const others = state.watched.filter((name) => name !== signal);
  ask("/watch", { signals: others.length < state.watched.length ? others : [...others, signal] });
}

function zoom(window) {
  view.window = window;
  refreshPlots();
}

function toggleSubsystem(path) {
  const isInside = (other) => other.startsWith(`${path}.`);
  const isOpen = [...byId("drawing").querySelectorAll("[data-block]")].some((mark) => isInside(mark.dataset.block));
  view.open = new Set([...view.open].filter((other) => other !== path && !isInside(other)));
  view.close.delete(path);
  (isOpen ? view.close : view.open).add(path);
  refreshDrawing();
}

// The description, the drawing, the inspector and the metrics come as markup in which the server has escaped every text.
const refreshDrawing = coalesced(async () => {
  const answer = await ask("/drawing", { open: [...view.open], close: [...view.close] });
  if (answer.error)
    return byId("drawing").replaceChildren(html("p", { class: "faint" }, `There is no drawing: ${answer.error}`));
  if (answer.svg === view.svg) return;
  byId("drawing").innerHTML = view.svg = answer.svg;
  // A wide drawing shrinks only as far as it stays readable, and then scrolls.
  const picture = byId("drawing").firstElementChild;
  picture.style.minWidth = `${0.62 * picture.getAttribute("width")}px`;
  for (const wire of picture.querySelectorAll("polyline[data-signal]")) {
    const { signal } = wire.dataset;
    wire.before(
      svg(
        "polyline",
        { class: "reach", fill: "none", points: wire.getAttribute("points"), "data-signal": signal },
        svg("title", {}, signal),
      ),
    );
  }
  highlight();
});

function highlight(pointed) {
  for (const wire of byId("drawing").querySelectorAll(".reach")) {
    wire.classList.toggle("watched", state.watched.includes(wire.dataset.signal));
    wire.classList.toggle("pointed", wire.dataset.signal === pointed);
  }
  for (const mark of byId("drawing").querySelectorAll("[data-block]"))
    mark.classList.toggle("chosen", mark.dataset.block === view.chosen);
}

const refreshInspector = coalesced(async () => {
  const answer = view.chosen ? await ask("/block", { path: view.chosen }) : {};
  byId("inspector").innerHTML = answer.html ?? "";
  byId("inspector").hidden = !answer.html;
});

function choose(path) {
  view.chosen = path;
  highlight();
  refreshInspector();
}

const refreshPlots = coalesced(async () => {
  const answer = await ask("/plots", { window: view.window });
  if (answer.error) return;
  const isNew = answer.charts[0]?.watched && !view.charts.some((chart) => chart.watched === answer.charts[0].watched);
  Object.assign(view, { charts: answer.charts, brief: answer.brief });
  byId("scores").innerHTML = answer.scores;
  byId("metrics").hidden = !answer.scores;
  byId("results").hidden = !answer.charts.length;
  byId("unzoom").hidden = !view.window;
  const hasGhost = answer.charts.some((chart) => chart.ghosts.length);
  byId("plot-hint").textContent =
    `${hasGhost ? "Faint curves are the run before. " : ""}Drag across a plot to zoom in.`;
  paintPlots();
  if (isNew) byId("plots").firstElementChild.scrollIntoView({ block: "nearest", behavior: "smooth" });
  showStatus();
});

const paintPlots = () => drawCharts(byId("plots"), view.charts, { zoom, unwatch: toggleWatch });

function showStatus() {
  const { stage, share } = state,
    isBusy = ["loading", "compiling", "running"].includes(stage);
  const words = {
    loading: "Reading the diagram…",
    compiling: "Compiling; later runs will skip this…",
    running: "Running…",
    ready: view.brief,
    cancelled: "Cancelled",
    failed: state.hasGoodResult ? "Showing the last good result" : "Stopped by an error",
    lost: "The server has stopped. Start battflow serve again, and open its new address.",
  };
  byId("status").textContent = words[stage];
  byId("progress").hidden = byId("cancel").hidden =
    !isBusy || (stage === "running" && share === null && view.charts.length > 0 && !view.isSlow);
  share === null ? byId("progress").removeAttribute("value") : (byId("progress").value = share);
  byId("rerun").hidden = stage !== "cancelled";
  document.body.dataset.stage = stage;
  document.body.classList.toggle("stale", ["failed", "cancelled", "lost"].includes(stage) && state.hasGoodResult);
}

function showProblems({ problems, notes }) {
  byId("problems").hidden = !problems.length;
  byId("problems").replaceChildren(
    ...problems.map(({ where, cause, mend, line, number }) =>
      html(
        "div",
        {},
        html("p", {}, where && html("b", {}, `${where}: `), cause, mend && ` ${mend}`),
        line && html("pre", {}, html("span", { class: "faint" }, `${number}  `), line),
      ),
    ),
  );
  if (state.stage !== "running") byId("notes").replaceChildren(...notes.map((note) => html("p", {}, note)));
}

function show(next) {
  const differs = (...keys) => keys.some((key) => JSON.stringify(last[key]) !== JSON.stringify(next[key]));
  const last = state;
  state = next;
  if (differs("title", "about")) {
    document.title = byId("title").textContent = state.title;
    byId("about").innerHTML = state.about;
  }
  if (differs("cases", "case", "caseAbout")) {
    byId("cases").hidden = !state.cases.length;
    byId("case").replaceChildren(...["(none)", ...state.cases].map((name) => html("option", {}, name)));
    byId("case").selectedIndex = 1 + state.cases.indexOf(state.case);
    byId("case-about").textContent = state.caseAbout;
  }
  if (differs("controls") || (differs("planVersion") && !state.controls.length)) {
    view.controls = state.controls.map((control) => drawControl(control, tell));
    const none = html(
      "p",
      { class: "faint" },
      state.planVersion ? `List some under parameters: in ${state.file}, and each gets a control here.` : "",
    );
    byId("controls").replaceChildren(
      ...(view.controls.length ? view.controls.map((control) => control.element) : [none]),
    );
  }
  const values = new Map(Object.entries(state.values));
  view.controls.forEach((control, index) => control.show(values.get(state.controls[index].name)));
  byId("reset").hidden = !values.size;
  if (differs("stage")) {
    // The bar and its button wait a moment, so that they do not flash at each short run.
    clearTimeout(view.timer);
    view.isSlow = false;
    view.timer = setTimeout(() => ((view.isSlow = true), showStatus()), 400);
  }
  if (differs("planVersion") && state.planVersion) refreshDrawing().then(refreshInspector);
  if (differs("resultVersion")) refreshPlots();
  if (differs("watched")) highlight();
  showProblems(state);
  showStatus();
}

function clicked({ target }) {
  const { signal, block, toggle, dismiss } = target.dataset;
  if (signal) toggleWatch(signal);
  else if (block) choose(block);
  else if (toggle) toggleSubsystem(toggle);
  else if (dismiss !== undefined) choose(null);
}

filled(
  byId("drawing"),
  {
    click: clicked,
    dblclick: ({ target }) => target.dataset.block && toggleSubsystem(target.dataset.block),
    pointerover: ({ target }) => highlight(target.dataset.signal),
  },
  [],
);
byId("inspector").addEventListener("click", clicked);
byId("case").addEventListener("change", ({ target }) =>
  ask("/case", { case: state.cases[target.selectedIndex - 1] ?? null }),
);
byId("reset").addEventListener("click", () => Object.keys(state.values).forEach((name) => tell(name, null, false)));
byId("cancel").addEventListener("click", () => ask("/cancel"));
byId("rerun").addEventListener("click", () => ask("/rerun"));
byId("unzoom").addEventListener("click", () => zoom(null));
addEventListener("resize", paintPlots);

for (;;) {
  const next = await ask("/state", { after: state.version ?? -1 }).catch(() => null);
  if (next) {
    show(next);
  } else {
    state = { ...state, stage: "lost", version: -1 };
    showStatus();
    await new Promise((resolve) => setTimeout(resolve, 2000));
  }
}
