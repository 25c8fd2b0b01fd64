"use strict";
// What a screen adds: sorting, filters, a search, and values on hover. The page is whole without it.
// Text from the page is only ever set as text, never as markup.
const words = JSON.parse(document.body.dataset.words), locale = document.documentElement.lang;
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
const say = (text, values) => text.replace(/{(\w+)}/g, (_, key) => values[key].toLocaleString(locale));
const fold = text => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase();
const collator = new Intl.Collator(locale, { numeric: true, sensitivity: "base" });

// Whether folded text has every word of what was typed.
function matcher(typed) {
  const terms = fold(typed).split(/\s+/);
  return text => terms.every(term => text.includes(term));
}

function searchBox(label, className) {
  return make("input", { type: "search", placeholder: label, ariaLabel: label, className });
}

// A header sorts one way, then the other, and then puts back the report's own order.
function addSorting(table, rows) {
  const headers = all("th", table), body = table.tBodies[0];
  function arrange(order, header, way) {
    for (const each of headers) each.ariaSort = each === header ? way : null;
    body.replaceChildren();
    for (const row of order) body.append(row);
  }
  function sort(header, way) {
    if (!way) return arrange(rows);
    const sign = way === "ascending" ? 1 : -1;
    const cells = rows.map(row => row.cells[header.cellIndex]).map(cell => {
      const text = cell.textContent, rank = cell.dataset.rank;
      // Figures, then words, then empty cells, whichever the way.
      return { row: cell.parentElement, text, rank, group: rank ? 0 : text === "\u2013" ? 2 : 1 };
    });
    cells.sort((a, b) => a.group - b.group
      || sign * (a.group ? collator.compare(a.text, b.text) : a.rank - b.rank));
    arrange(cells.map(cell => cell.row), header, way);
  }
  for (const header of headers) {
    const ways = ["ascending", "descending"], button = make("button", { textContent: header.textContent });
    if (header.classList.contains("n")) ways.reverse();
    button.onclick = () => sort(header, ways[ways.indexOf(header.ariaSort) + 1]);
    header.replaceChildren(button);
  }
  // Captions speak of the report's own order, so paper has that one.
  let sorted;
  addEventListener("beforeprint", () => {
    const header = headers.find(each => each.ariaSort);
    if (header) sorted = [header, header.ariaSort], arrange(rows);
  });
  addEventListener("afterprint", () => { if (sorted) sort(...sorted); sorted = null; });
}

// The class that hides a row does so on the screen alone.
function addFilter(box, rows) {
  const input = searchBox(words.filter, "filter"), count = make("output");
  input.ariaLabel += `: ${box.querySelector("table").ariaLabel}`;
  let texts;
  input.oninput = () => {
    texts ??= rows.map(row => fold([...row.cells].map(cell => cell.textContent).join(" ")));
    const matches = matcher(input.value);
    const shown = rows.filter((row, n) => !row.classList.toggle("filtered", !matches(texts[n])));
    count.value = input.value ? say(words.matching, { shown: shown.length, total: rows.length }) : "";
  };
  const controls = make("div", { className: "controls" });
  controls.append(input, count);
  box.prepend(controls);
}

for (const box of all(".table")) {
  const table = box.querySelector("table"), rows = [...table.tBodies[0].rows];
  if (table.tHead && rows.length > 1) addSorting(table, rows);
  if (table.tHead && rows.length > 5) addFilter(box, rows);
}

// The search leads to a name's page or, if it has none, to its row.
function goTo(target) {
  const filter = target.closest(".table")?.querySelector(".filter");
  if (target.classList.contains("filtered")) filter.value = "", filter.oninput();
  for (const each of all(".found")) each.classList.remove("found");
  target.classList.add("found");
  target.tabIndex = -1;
  target.focus({ preventScroll: true });
  target.scrollIntoView({ block: target.cells ? "center" : "start" });
}

function addSearch(places) {
  const names = [...places.keys()].map(name => ({ name, folded: fold(name) })), most = 12;
  const input = searchBox(words.find, "find"), list = make("div", { className: "hits", ariaLive: "polite" });
  input.oninput = () => {
    const typed = fold(input.value.trim()), matches = matcher(typed);
    const found = typed ? names.filter(each => matches(each.folded)) : [];
    // A whole name or word comes first, or "Bank 12" would be lost among "Bank 1200" and the like.
    const closeness = ({ folded }) => (folded === typed) + ` ${folded} `.includes(` ${typed} `);
    found.sort((a, b) => closeness(b) - closeness(a));
    list.replaceChildren(...found.slice(0, most).map(({ name }) =>
      make("button", { textContent: name, onclick() { list.replaceChildren(); goTo(places.get(name)); } })));
    if (found.length > most) list.append(make("p", { textContent: say(words.more, { rest: found.length - most }) }));
    if (typed && !found.length) list.append(make("p", { textContent: words.unfound }));
  };
  const search = make("div", { className: "search", role: "search" });
  search.onkeydown = event => {
    const stops = [input, ...all("button", list)], step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (step) stops[stops.indexOf(event.target) + step]?.focus();
    else if (event.key === "Enter" && event.target === input) stops[1]?.click();
    else if (event.key === "Escape") input.value = "", input.oninput(), input.focus();
    else return;
    event.preventDefault();
  };
  addEventListener("keydown", event => {
    if (event.key !== "/" || event.target.matches("input")) return;
    event.preventDefault();
    input.focus();
    input.select();
  });
  search.append(input, list);
  document.querySelector("nav > b").after(search);
}

const places = new Map();
for (const name of [...all("article > h3"), ...all(".searched td:first-child")])
  if (!places.has(name.textContent)) places.set(name.textContent, name.parentElement);
if (places.size) addSearch(places);

// A mark's value is its <title>. Lines have readings: their names, and then [x, heading, ...values].
const tip = make("div", { className: "tip", role: "status", hidden: true });
const rule = make("div", { className: "rule", hidden: true });
document.body.append(tip, rule);
const hideTip = () => tip.hidden = rule.hidden = true;

function showTip(text, x, y) {
  tip.textContent = text;
  tip.hidden = false;
  const fitsRight = x + 22 + tip.offsetWidth < innerWidth, fitsBelow = y + 22 + tip.offsetHeight < innerHeight;
  tip.style.left = `${scrollX + Math.max(0, fitsRight ? x + 14 : x - 14 - tip.offsetWidth)}px`;
  tip.style.top = `${scrollY + (fitsBelow ? y + 14 : y - 14 - tip.offsetHeight)}px`;
}

function addValues(chart) {
  let marks, stops, at = -1;
  function prepare() {
    if (marks) return;
    const [names = [], ...readings] = JSON.parse(chart.dataset.readings ?? "[]");
    const line = (value, n) => value && (names[n] ? `${names[n]}: ${value}` : value);
    stops = readings.map(([x, heading, ...values]) =>
      ({ x, text: [heading, ...values.map(line).filter(Boolean).reverse()].join("\n") }));
    marks = new Map();
    // The titles go, or the browser would show its own tip over this one.
    for (const title of all("title", chart)) {
      const mark = title.parentElement, text = mark.ariaLabel = title.textContent;
      const isRead = stops.length && (mark.matches("circle") || names.includes(text));
      if (!isRead) marks.set(mark, text);
      title.remove();
    }
  }
  const onScreen = stop => new DOMPoint(stop.x, 0).matrixTransform(chart.getScreenCTM()).x;
  function showStop(stop, y) {
    const box = chart.getBoundingClientRect(), x = onScreen(stop);
    Object.assign(rule.style, { left: `${scrollX + x}px`, top: `${scrollY + box.top}px`, height: `${box.height - 22}px` });
    rule.hidden = false;
    showTip(stop.text, x, y ?? box.top);
  }
  chart.onpointermove = chart.onpointerdown = ({ target, clientX, clientY }) => {
    prepare();
    hideTip();
    const away = stop => Math.abs(onScreen(stop) - clientX);
    if (marks.has(target)) showTip(marks.get(target), clientX, clientY);
    else if (stops.length) showStop(stops.reduce((a, b) => away(b) < away(a) ? b : a), clientY);
  };
  chart.onkeydown = event => {
    if (event.key === "Escape") hideTip();
    const step = { ArrowRight: 1, ArrowLeft: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    prepare();
    hideTip();
    const items = [...stops, ...[...marks.keys()].filter(mark => !mark.matches("text"))];
    if (!items.length) return;
    at = (Math.max(at + step, -1) + items.length) % items.length;
    if (at < stops.length) return showStop(items[at]);
    const box = items[at].getBoundingClientRect();
    showTip(marks.get(items[at]), box.right - 10, box.bottom - 10);
  };
  chart.onpointerleave = chart.onblur = hideTip;
  chart.tabIndex = 0;
  chart.ariaLabel = words.chart;
}

all("svg.chart").forEach(addValues);
