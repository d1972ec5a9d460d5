// Shows the exhibits that html_page.cpp writes. Only the rows in sight are in the document.
// Users' text enters it as text nodes; the diagram's markup was escaped when it was drawn.
"use strict";

const EVENTS_PER_PAGE = 20;
const MOST_TABLE_LINES = 24;  // of accounts, and of views
const ORDER_ROW_HEIGHT = 24;  // as in page.css
const ORDER_ROWS = 12;
const DIAGRAM_OVERSCAN = 300;

const byId = (id) => document.getElementById(id);
const exhibits = JSON.parse(byId("exhibits").textContent);

// What is selected.
let exhibit = null;
let drawing = null;
let current = 0;
let order = null;

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

const clamp = (value, least, most) => Math.max(least, Math.min(most, value));
const failingEvent = () => exhibit.failure?.event ?? null;
const isShown = (at) => drawing.rowTops[at + 1] > drawing.rowTops[at];
const nameOf = (process) => exhibit.lanes[process].name;

function sentence(event) {
  const action = (drawing === exhibit.folded && event.gist) || event.action;
  return event.process === undefined ? action : `${nameOf(event.process)} ${action}`;
}

// As many of `all` as a table can hold, with the `wanted` ones for sure.
function fewOf(all, wanted) {
  const kept = new Set([...new Set([...wanted, ...all])].slice(0, MOST_TABLE_LINES));
  return all.filter((item) => kept.has(item));
}

function tableHead(corner, accounts, ...extra) {
  const names = accounts.map((account) => element("th", "", nameOf(account)));
  const more = exhibit.accounts.length - accounts.length;
  if (more > 0) extra.push(element("th", "muted", `and ${more} more`));
  return element("thead", "", element("tr", "", element("th", "text", corner), ...names, ...extra));
}

function amountCell(amount, changed, before) {
  const cell = element("td", changed ? "changed" : "muted", String(amount ?? "·"));
  if (changed && before !== undefined) cell.prepend(`${before} → `);
  if (amount < 0) cell.className = changed ? "changed negative" : "negative";
  return cell;
}

// The diagram

function paintDiagram() {
  const viewport = byId("viewport");
  const top = Math.max(0, Math.floor(viewport.scrollTop) - DIAGRAM_OVERSCAN);
  const bottom = Math.min(drawing.rowTops.at(-1), top + window.innerHeight + 2 * DIAGRAM_OVERSCAN);
  const [rowTop, rowBottom] = drawing.rowTops.slice(current, current + 2);
  const inSight = drawing.pieces.filter(([from, to]) => to >= top && from <= bottom);
  const markup = inSight.map(([, , at, piece]) => (at === current ? `<g class="current">${piece}</g>` : piece));
  const hollow = current === failingEvent() || exhibit.events[current].conflicts ? "hollow" : "";
  const cursor = `<rect class="cursor ${hollow}" x="-1" y="${rowTop}" width="101%" height="${rowBottom - rowTop}"/>`;
  const rows = byId("rows");
  rows.style.top = `${top}px`;
  rows.style.height = `${bottom - top + 1}px`;
  rows.innerHTML = `<g transform="translate(0 ${-top})">${markup.join("")}${cursor}</g>`;
}

function revealCurrentRow() {
  const viewport = byId("viewport");
  const room = viewport.clientHeight - byId("head-bar").offsetHeight;
  const [top, bottom] = drawing.rowTops.slice(current, current + 2);
  if (top < viewport.scrollTop || bottom > viewport.scrollTop + room) {
    viewport.scrollTop = (top + bottom - room) / 2;
  }
}

function useDrawing(folded) {
  drawing = folded && exhibit.folded ? exhibit.folded : exhibit.unfolded;
  byId("fold").checked = drawing === exhibit.folded;
  byId("head").innerHTML = drawing.head;
  byId("head").style.width = `${drawing.width}px`;
  byId("head").style.height = `${drawing.headHeight}px`;
  byId("head-bar").style.minWidth = byId("canvas").style.minWidth = `${drawing.width}px`;
  byId("canvas").style.height = `${drawing.rowTops.at(-1) + 1}px`;
}

// The event, and the views after it

function showEvent() {
  const event = exhibit.events[current];
  const items = (texts = []) => texts.map((text) => element("li", "", text));
  byId("event-title").textContent = event.label[0].toUpperCase() + event.label.slice(1);
  byId("action").textContent = sentence(event);
  byId("effects").replaceChildren(...items(event.results));
  byId("changes").replaceChildren(...items(event.changes));
}

// Each process after the events before `end`.
function processesBefore(end) {
  const processes = exhibit.lanes.map(({ view, note }) => ({ view: [...view], note }));
  for (const event of exhibit.events.slice(0, end)) {
    const process = processes[event.process];
    if (!process) continue;
    for (const [account, amount] of event.view ?? []) process.view[account] = amount;
    process.waiting = event.waiting;
    if (event.crashes) process.note = "crashed";
  }
  return processes;
}

function showViews() {
  const event = exhibit.events[current];
  const before = processesBefore(current);
  const after = processesBefore(current + 1);
  const touched = (event.view ?? []).map(([account]) => account);
  const accounts = fewOf(exhibit.accounts, touched);
  const viewers = [...after.keys()].filter((p) => after[p].view.length > 0);
  viewers.sort((p, q) => exhibit.lanes[p].column - exhibit.lanes[q].column);
  const rows = fewOf(viewers, [event.process]).map((p) => {
    const { view, note, waiting } = after[p];
    const cells = accounts.map((account) => {
      const old = before[p].view[account];
      return amountCell(view[account], view[account] !== old, old);
    });
    const remark = [note, waiting && `waiting: ${waiting}`].filter(Boolean).join("; ");
    return element("tr", p === event.process ? "current" : "", element("th", "text", nameOf(p)), ...cells,
                   element("td", "remark", remark));
  });
  byId("views-section").hidden = rows.length === 0;
  byId("views-title").textContent = `${exhibit.viewsTitle} of each account, afterwards`;
  byId("views").replaceChildren(tableHead("by", accounts, element("th")), element("tbody", "", ...rows));
}

// The serializations

function entryAt(position) {
  const [text, event, from, to, amount] = exhibit.serializations.entries[order.entries[position]];
  return { text, event, from, to, amount };
}

function applyEntry(balances, { from, to, amount }) {
  if (amount === "0") return;
  if (from in balances) balances[from] -= BigInt(amount);
  if (to in balances) balances[to] += BigInt(amount);
}

function entryRow(entry, balances, accounts) {
  const moved = entry.amount === "0" ? [] : [entry.from, entry.to];
  const cells = accounts.map((account) => amountCell(balances[account], moved.includes(account)));
  const row = element("tr", "", element("td", "text", entry.text), ...cells);
  row.title = entry.text;
  if (entry.event === null) return row;
  row.dataset.event = entry.event;
  row.classList.toggle("current", entry.event === current);
  row.classList.toggle("conflicting", exhibit.events[entry.event].conflicts === true);
  row.classList.toggle("failing", entry.event === failingEvent());
  return row;
}

function spacerRow(rows) {
  const row = element("tr");
  row.style.height = `${rows * ORDER_ROW_HEIGHT}px`;
  return row;
}

// Row 0 holds the initial balances, and row k those after k entries.
function paintOrder(scrollTop) {
  const count = order.entries.length + 1;
  const first = clamp(Math.floor(scrollTop / ORDER_ROW_HEIGHT) - ORDER_ROWS, 0, count - 1);
  const end = Math.min(count, first + 3 * ORDER_ROWS);
  const touched = (exhibit.events[current].view ?? []).map(([account]) => account);
  const accounts = fewOf(exhibit.accounts, touched);
  const balances = exhibit.serializations.init.map(BigInt);
  const rows = [spacerRow(first)];
  for (let row = 0; row < end; ++row) {
    const entry = row === 0 ? { text: "at the start", event: null, amount: "0" } : entryAt(row - 1);
    applyEntry(balances, entry);
    if (row >= first) rows.push(entryRow(entry, balances, accounts));
  }
  rows.push(spacerRow(count - end));
  if (order.leftOut > 0) rows.push(element("tr", "", element("td", "remark", `and ${order.leftOut} more`)));
  byId("order").replaceChildren(tableHead("", accounts), element("tbody", "", ...rows));
}

// Of the entry for the current event, or else for the latest one before it; -1 if there is none.
function positionNearCurrent() {
  let best = { position: -1, event: -1 };
  for (const position of order.entries.keys()) {
    const { event } = entryAt(position);
    if (event !== null && event <= current && event > best.event) best = { position, event };
  }
  return best.position;
}

function showOrder(chosen) {
  const viewport = byId("order-viewport");
  const { orders } = exhibit.serializations;
  order = chosen;
  orders.forEach((other, i) => byId("orders").children[i].setAttribute("aria-pressed", other === order));
  const scrollTop = (positionNearCurrent() + 2 - ORDER_ROWS / 2) * ORDER_ROW_HEIGHT;
  paintOrder(scrollTop);
  viewport.scrollTop = scrollTop;
}

function listOrders() {
  const { orders, origin } = exhibit.serializations;
  order = orders[0] ?? null;
  byId("orders-section").hidden = origin === "";
  byId("origin").textContent = origin;
  byId("orders").hidden = byId("order-viewport").hidden = order === null;
  byId("orders").replaceChildren(...orders.map((each) => {
    const button = element("button", "", "S", element("sub", "", each.name));
    button.onclick = () => showOrder(each);
    return button;
  }));
}

// Stepping

// The nearest event in that direction that passes the test, or null.
function seek(from, direction, test) {
  for (let at = from; at >= 0 && at < exhibit.events.length; at += direction) {
    if (test(at)) return at;
  }
  return null;
}

const neighbour = (at, direction) => seek(at + direction, direction, isShown);
const seekAround = (test) => seek(current + 1, 1, test) ?? seek(0, 1, test);
const nearestShown = (at) => seek(at, 1, isShown) ?? seek(at, -1, isShown);

function select(at) {
  if (at === null) return;
  if (!isShown(at)) useDrawing(false);
  current = at;
  byId("slider").value = at;
  byId("previous").setAttribute("aria-disabled", neighbour(at, -1) === null);
  byId("next").setAttribute("aria-disabled", neighbour(at, 1) === null);
  revealCurrentRow();
  paintDiagram();
  showEvent();
  showViews();
  const { process } = exhibit.events[at];
  if (order) showOrder(exhibit.serializations.orders.find((each) => each.process === process) ?? order);
}

function step(direction, count = 1) {
  let at = current;
  for (let taken = 0; taken < count; ++taken) at = neighbour(at, direction) ?? at;
  select(at);
}

function fold(folded) {
  useDrawing(folded);
  select(nearestShown(current));
}

function selectNextConflict() {
  select(seekAround((at) => exhibit.events[at].conflicts));
}

function find() {
  const wanted = byId("find").value.toLowerCase();
  const found = seekAround((at) => {
    const event = exhibit.events[at];
    return [event.label, sentence(event), event.action, ...(event.results ?? [])].join("\n").toLowerCase().includes(wanted);
  });
  byId("find").setAttribute("aria-invalid", found === null);
  select(found);
}

// The results

function showExhibit(index) {
  if (!exhibits[index]) return;
  exhibit = exhibits[index];
  const { events, failure } = exhibit;
  [...byId("results").children].forEach((row, i) => row.classList.toggle("current", i === index));
  byId("results").children[index].scrollIntoView({ block: "nearest" });
  byId("headline").textContent = exhibit.output.split("\n", 1)[0];
  byId("headline").className = exhibit.succeeds ? exhibit.verdict : exhibit.verdict === "unknown" ? "unknown" : "error";
  byId("caption").textContent = events ? exhibit.caption : exhibit.name;
  byId("output").textContent = exhibit.output;
  byId("report").open = !events;
  byId("failure").hidden = !failure;
  byId("failure-title").textContent = failure ? `Why ${failure.property} fails` : "";
  byId("reason").textContent = failure?.reason.trimEnd() ?? "";
  for (const id of ["controls", "viewport", "event", "views-section", "orders-section"]) byId(id).hidden = !events;
  if (!events) return;

  byId("slider").max = events.length - 1;
  byId("to-failure").hidden = failingEvent() === null;
  byId("to-conflict").hidden = !events.some((event, at) => event.conflicts && at !== failingEvent());
  byId("folding").hidden = !exhibit.folded;
  listOrders();
  useDrawing(exhibit.startsFolded);
  byId("viewport").scrollTop = 0;
  select(failingEvent() ?? nearestShown(0));
}

function listExhibits() {
  const failures = exhibits.filter((each) => !each.succeeds).length;
  byId("index").hidden = exhibits.length === 1;
  byId("tally").textContent = `${exhibits.length} results, ${failures} failing (move with [ and ])`;
  byId("results").replaceChildren(...exhibits.map((each, index) => {
    const row = element("tr", "",
        element("td", each.succeeds ? "text holds" : "text error", each.succeeds ? "ok" : "FAILS"),
        element("td", "text", element("button", "", each.name)),
        element("td", "text", each.failure ? `${each.verdict}: ${each.failure.property}` : each.verdict),
        element("td", "muted", `${each.seconds.toFixed(2)} s`));
    row.onclick = () => showExhibit(index);
    return row;
  }));
}

// Input

const resultKeys = {
  "[": () => showExhibit(exhibits.indexOf(exhibit) - 1),
  "]": () => showExhibit(exhibits.indexOf(exhibit) + 1),
};
const steppingKeys = {
  ArrowDown: () => step(1), ArrowRight: () => step(1), j: () => step(1),
  ArrowUp: () => step(-1), ArrowLeft: () => step(-1), k: () => step(-1),
  PageDown: () => step(1, EVENTS_PER_PAGE),
  PageUp: () => step(-1, EVENTS_PER_PAGE),
  Home: () => select(nearestShown(0)),
  End: () => select(nearestShown(exhibit.events.length - 1)),
  f: () => select(failingEvent()),
  c: selectNextConflict,
  b: () => fold(!byId("fold").checked),
  "/": () => byId("find").select(),
};

document.onkeydown = (press) => {
  // AltGr, which some keyboards need for brackets, counts as Ctrl and Alt together.
  if (press.metaKey || press.ctrlKey !== press.altKey) return;
  const findKeys = { Enter: find, Escape: () => byId("viewport").focus() };
  const keys = press.target === byId("find") ? findKeys : { ...resultKeys, ...(exhibit.events && steppingKeys) };
  if (!keys[press.key]) return;
  press.preventDefault();
  keys[press.key]();
};
byId("previous").onclick = () => step(-1);
byId("next").onclick = () => step(1);
byId("to-failure").onclick = () => select(failingEvent());
byId("to-conflict").onclick = selectNextConflict;
byId("slider").oninput = () => select(nearestShown(Number(byId("slider").value)));
byId("fold").onchange = () => fold(byId("fold").checked);
// On the press, since a repaint before the release would swallow a click.
byId("canvas").onmousedown = (press) => {
  const y = press.clientY - byId("canvas").getBoundingClientRect().top;
  select(seek(0, 1, (at) => isShown(at) && y < drawing.rowTops[at + 1]));
};
byId("order").onclick = (click) => {
  const row = click.target.closest("tr[data-event]");
  if (!row) return;
  const clicked = order;
  select(Number(row.dataset.event));
  showOrder(clicked);
};
byId("viewport").onscroll = window.onresize = () => exhibit.events && paintDiagram();
byId("order-viewport").onscroll = () => exhibit.events && order && paintOrder(byId("order-viewport").scrollTop);

listExhibits();
showExhibit(Math.max(0, exhibits.findIndex((each) => !each.succeeds)));
