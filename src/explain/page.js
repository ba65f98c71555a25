// Builds the page from its data. Text only ever becomes text nodes and attribute values.
"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const byId = (id) => document.getElementById(id);
const MARKS = { done: "✓", missed: "△", warning: "!" };
// With more bars than these, a chart has no room for gaps.
const MOST_SPACED_BARS = 64;

// A place is a line's position among those of all files.
const places = data.files.flatMap((file, at) =>
  file.lines.map((text, line) => ({ text, name: at === 0 ? `line ${line + 1}` : `${file.name}:${line + 1}` })),
);
let pinnedPlace = null;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

function at(place, made) {
  if (place !== null) made.dataset.place = place;
  return made;
}

function row(place, ...children) {
  return at(place, element("div", "row", element("span", "place", places[place].name), ...children));
}

// What a message has in backticks is code.
function prose(text) {
  return text.split("`").map((part, position) => (position % 2 ? element("code", "", part) : part));
}

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
const percent = (share) => `${Math.round(100 * share)}%`;
const duration = (seconds) => (seconds >= 1 ? `${seconds.toFixed(2)} s` : `${(1000 * seconds).toFixed(3)} ms`);
const work = (cost) => (cost < 1e4 ? Math.round(cost).toLocaleString("en") : cost.toExponential(1));

function shareOfTime(place) {
  const total = Object.values(data.run.lines).reduce((sum, line) => sum + line.seconds, 0);
  return total > 0 ? data.run.lines[place].seconds / total : 0;
}

function showHeader() {
  const name = data.files[0].name;
  document.title = `${name} · GraphAlg`;
  byId("title").textContent = name;
  byId("signature").textContent = data.signature;
  const count = (kind) => data.remarks.filter((remark) => remark.kind === kind).length;
  const remarks = `Remarks: ${count("done")} done, ${count("missed")} missed, ${counted(count("warning"), "warning")}.`;
  const run = data.run ? `The run took ${duration(data.run.seconds)}.` : "It was not run: give it arguments to see times.";
  byId("summary").textContent = `${run} ${remarks}`;
  if (data.run?.failure) {
    byId("failure").textContent = `The run ended with an error: ${data.run.failure}`;
    byId("failure").hidden = false;
  }
}

function sourceLine(place, number, remarks) {
  const text = places[place].text;
  const marks = element("span", "marks");
  for (const [kind, sign] of Object.entries(MARKS)) {
    if (remarks.some((remark) => remark.kind === kind)) marks.append(element("span", kind, sign));
  }
  marks.title = remarks.map((remark) => remark.message).join("\n");
  const code = element("span", text.trimStart().startsWith("//") ? "text comment" : "text", text);
  const line = element("div", "line", element("span", "number", number), code, marks);
  if (data.run) line.append(element("span", "share", place in data.run.lines ? percent(shareOfTime(place)) : ""));
  line.tabIndex = 0;
  return at(place, line);
}

function showSource() {
  const remarks = places.map(() => []);
  for (const remark of data.remarks) remarks[remark.place].push(remark);
  let place = 0;
  for (const file of data.files) {
    if (place > 0) byId("source").append(element("h3", "", file.name));
    const listing = element("div", "listing code");
    for (let number = 1; number <= file.lines.length; number++, place++) {
      listing.append(sourceLine(place, number, remarks[place]));
    }
    byId("source").append(listing);
  }
}

// A pass that changed nothing has no lines of its own.
function linesOfStage(position) {
  if (data.stages[position].lines) return data.stages[position].lines;
  const kept = linesOfStage(position - 1).filter((line) => line.change !== "removed");
  return kept.map((line) => ({ ...line, change: "kept" }));
}

function showStage(position) {
  const stage = data.stages[position];
  const lines = linesOfStage(position);
  const count = (change) => lines.filter((line) => line.change === change).length;
  let note = `${counted(stage.ops, "op")}.`;
  if (position > 0) {
    note += stage.lines ? ` Lines: ${count("added")} added, ${count("removed")} removed.` : " This pass changed nothing.";
  }
  if (stage.lines_cut > 0) note += ` The last ${counted(stage.lines_cut, "line")} are not shown.`;
  byId("stage-note").textContent = note;
  byId("ir").replaceChildren(...lines.map((line) => at(line.place, element("div", `line ${line.change}`, line.text))));
  [...byId("passes").children].forEach((button, own) => button.setAttribute("aria-pressed", own === position));
  light(pinnedPlace, true);
}

function showPasses() {
  data.stages.forEach((stage, position) => {
    const button = element("button", stage.lines ? "" : "idle", stage.pass);
    button.addEventListener("click", () => showStage(position));
    byId("passes").append(button);
  });
  const box = byId("show-changes");
  const apply = () => byId("ir").classList.toggle("with-changes", box.checked);
  box.addEventListener("change", apply);
  // The page opens on what runs. Whoever then picks a pass wants to see what that did.
  byId("passes").addEventListener("click", () => { box.checked = true; apply(); }, { once: true });
  apply();
  showStage(data.stages.length - 1);
}

function showRemarks() {
  for (const remark of data.remarks) {
    const label = element("span", `label ${remark.kind}`, `${MARKS[remark.kind]} ${remark.topic}`);
    const helps = remark.help.map((help) => element("p", "hint", "help: ", ...prose(help)));
    byId("remarks").append(row(remark.place, element("div", "body", label, ...prose(remark.message), ...helps)));
  }
  if (data.remarks.length === 0) byId("remarks").append(element("p", "", "There are none."));
}

function rewriteRow({ place, rules, before, after }) {
  const form = (sign, { text, cost }) =>
    element("div", "form", element("code", "", sign + text), element("span", "amount", work(cost)));
  const label = element("span", "label", rules.length === 1 ? rules[0] : counted(rules.length, "rule"));
  return row(place, element("div", "body", label, form("", before), form("→ ", after)));
}

function showRules() {
  for (const derivation of data.derivations) {
    const costs = `cost ${work(derivation.cost_before)} as written, ${work(derivation.cost_after)} as chosen`;
    byId("rules").append(element("h3", "", `${derivation.function}: ${costs}`), ...derivation.formulas.map(rewriteRow));
    if (derivation.steps.length > 0) {
      const summary = element("summary", "", `Rule by rule: ${counted(derivation.steps.length, "step")}`);
      byId("rules").append(element("details", "", summary, ...derivation.steps.map(rewriteRow)));
    }
    if (!derivation.is_whole) byId("rules").append(element("p", "", "There are too many steps to list them all."));
    else if (derivation.steps.length === 0) byId("rules").append(element("p", "", "No rule improved on it."));
  }
  if (data.derivations.length === 0) byId("rules").append(element("p", "", "The e-graph did not run."));
}

function showTimes() {
  const lines = Object.entries(data.run.lines).sort(([, a], [, b]) => b.seconds - a.seconds);
  for (const [place, line] of lines) {
    const bar = element("div", "bar");
    bar.style.width = percent(shareOfTime(place));
    const kernels = element("div", "hint", `${counted(line.calls, "call")}: ${line.kernels.join(", ")}`);
    const body = element("div", "body", element("code", "", places[place].text.trim()), bar, kernels);
    byId("times").append(row(place, body, element("span", "amount", duration(line.seconds))));
  }
  byId("times").hidden = lines.length === 0;
}

function chart(loop) {
  const noun = loop.schedule ? "step" : "round";
  const spans = loop.sums.map((sum, position) => {
    const first = position * loop.rounds_per_sum + 1;
    const last = Math.min(first + loop.rounds_per_sum - 1, loop.rounds);
    return { first, last, mean: Math.round(sum / (last - first + 1)) };
  });
  const most = Math.max(1, ...spans.map((span) => span.mean));
  const bars = element("div", spans.length <= MOST_SPACED_BARS ? "chart spaced" : "chart");
  for (const { first, last, mean } of spans) {
    const bar = element("div", "");
    bar.style.height = mean > 0 ? `max(1px, ${(100 * mean) / most}%)` : "0";
    const slot = element("div", "", bar);
    const which = first === last ? `${noun} ${first}` : `mean of ${noun}s ${first} to ${last}`;
    slot.title = `${which}: ${mean.toLocaleString("en")}`;
    bars.append(slot);
  }
  const total = loop.sums.reduce((sum, own) => sum + own, 0);
  const how = loop.schedule ? ` of the \`${loop.schedule}\` schedule` : "";
  const caption = `${places[loop.place].name}: ${counted(loop.rounds, noun)}${how}, ${total.toLocaleString("en")} entries in all`;
  bars.setAttribute("role", "img");
  bars.setAttribute("aria-label", caption);
  const scale = element("div", "axis", `tallest bar: ${most.toLocaleString("en")}`);
  const axis = element("div", "axis", element("span", "", `${noun} 1`), element("span", "", loop.rounds.toLocaleString("en")));
  return at(loop.place, element("figure", "", element("figcaption", "", ...prose(caption)), scale, bars, axis));
}

function showRounds() {
  byId("rounds").append(...data.run.loops.map(chart));
  if (data.run.loops.length === 0) {
    byId("rounds").append(element("p", "", "Nothing ran round by round: there is no loop, or its schedule takes one pass."));
  }
  byId("rounds").hidden = false;
}

// Lights up all that belongs to a place, and perhaps brings its first op into view.
function light(place, scrolls) {
  for (const lit of document.querySelectorAll(".lit")) lit.classList.remove("lit");
  byId("ir-note").textContent = "";
  if (place === null) return;
  for (const own of document.querySelectorAll(`[data-place="${place}"]:not(.removed)`)) own.classList.add("lit");
  const ir = byId("ir");
  const first = ir.querySelector(".lit");
  if (!first) {
    byId("ir-note").textContent = `No op here is from ${places[place].name}. Any that it had are gone, or fused into another line's.`;
  } else if (scrolls && (first.offsetTop < ir.scrollTop || first.offsetTop > ir.scrollTop + ir.clientHeight / 2)) {
    ir.scrollTop = first.offsetTop - ir.clientHeight / 4;
  }
}

function followPointer() {
  const placeOf = (event) => event.target.closest?.("[data-place]")?.dataset.place ?? null;
  const point = (event) => {
    const place = placeOf(event);
    light(place ?? pinnedPlace, place !== null && !byId("ir").contains(event.target));
  };
  document.addEventListener("mouseover", point);
  document.addEventListener("focusin", point);
  document.addEventListener("click", (event) => {
    const place = placeOf(event);
    if (place !== null) pinnedPlace = place === pinnedPlace ? null : place;
  });
}

showHeader();
showSource();
showPasses();
showRemarks();
showRules();
if (data.run) {
  showRounds();
  showTimes();
}
followPointer();
