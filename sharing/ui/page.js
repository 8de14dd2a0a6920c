// What must happen in the browser itself. sharing/ui/delivery.py mounts this on every page.

const BUTTONS = '[data-testid="stButton"] button, [data-testid="stFormSubmitButton"] button, [data-testid="stPopoverButton"]';
const GRID_PAUSE_MS = 400; // the editable grid reports a cell only after a pause of its own
const REACH_PX = 12; // a click this near to a marker is a click on it
const WORD_FONT = "font-family:'Times New Roman',serif;font-size:10pt;";

const state = (window.sharingPage ??= { done: new Set() });

function element(tag, text, attributes = {}) {
  const made = document.createElement(tag);
  made.textContent = text;
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

// Show the outcome of a copy or a download in a corner of the window, until the next click elsewhere.
function tell(text, { failed = false, link = "", notes = [] } = {}) {
  document.querySelector(".sh-told")?.remove();
  const panel = element("div", "", { class: failed ? "sh-told sh-failed" : "sh-told", role: failed ? "alert" : "status" });
  panel.append(element("b", text));
  if (link) panel.append(element("code", link));
  panel.append(...notes.map((note) => element("div", note)));
  document.body.append(panel);
}

// ---- An edit reaches the server before the click that follows it ----

function fieldBeingEdited() {
  const field = document.activeElement;
  return field === state.edited?.field ? field : null;
}

// A number that is typed again counts as the user's even if it has not changed. Streamlit reports only changes,
// so a space is added, which the server ignores.
function markRetypedNumber(field) {
  if (field !== state.edited?.field) return;
  if (field.value === state.edited.before && field.closest('[class*="-number-"]')) {
    Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(field, `${field.value} `);
    field.dispatchEvent(new Event("input", { bubbles: true }));
  }
  state.edited = null;
}

function watchEdits(on) {
  on("beforeinput", ({ target }) => {
    if (target !== state.edited?.field) state.edited = { field: target, before: target.value };
  });
  on("focusout", ({ target }) => markRetypedNumber(target));
  on("keydown", ({ target, key }) => key === "Enter" && target.tagName === "INPUT" && markRetypedNumber(target));

  // If the field were left now, the page could be redrawn, and the button move, before the mouse is released.
  on("mousedown", (event) => {
    if (fieldBeingEdited() && event.target.closest(BUTTONS) && !event.target.closest('[data-testid="stForm"]')) {
      event.preventDefault();
    }
  });

  // So the click first leaves the field, and is repeated once Streamlit has sent the edit.
  on("click", (event) => {
    const button = event.target.closest(BUTTONS);
    if (!button || button === state.repeating) return;
    if (button.closest(".st-key-copy-link")) reserveClipboard();
    const hasGrid = button.closest('[data-testid="stForm"]')?.querySelector('[data-testid="stDataFrame"]');
    if (!fieldBeingEdited() && !hasGrid) return;
    event.stopPropagation();
    event.preventDefault();
    button.focus();
    const repeat = () => {
      state.repeating = button;
      button.click();
      state.repeating = null;
    };
    setTimeout(repeat, hasGrid ? GRID_PAUSE_MS : 30);
  });
}

// ---- The clipboard ----

// Browsers allow a copy only at a click, but the link comes later, so the clipboard is given a promise of it.
function reserveClipboard() {
  state.reserved?.cancel();
  if (!navigator.clipboard?.write) return; // it exists only on localhost and over HTTPS
  const reserved = (state.reserved = {});
  const link = new Promise((resolve, reject) => Object.assign(reserved, { fill: resolve, cancel: reject }));
  link.catch(() => {});
  const item = new ClipboardItem({ "text/plain": link });
  reserved.written = navigator.clipboard.write([item]).then(() => true, () => false);
}

// Copy the old way, which works over plain HTTP too, for some seconds after a click. Returns whether it worked.
function copyNow(contentByType) {
  let copied = false;
  const fill = (event) => {
    for (const [type, content] of Object.entries(contentByType)) event.clipboardData.setData(type, content);
    event.preventDefault();
    copied = true;
  };
  document.addEventListener("copy", fill);
  document.execCommand("copy");
  document.removeEventListener("copy", fill);
  return copied;
}

async function copyLink({ text: link, notes }) {
  const reserved = state.reserved;
  state.reserved = null;
  reserved?.fill(new Blob([link], { type: "text/plain" }));
  const copied = (await reserved?.written) || copyNow({ "text/plain": link });
  if (copied) tell("Copied to the clipboard", { link, notes });
  else tell("The browser did not allow the copy. Select the link and copy it:", { failed: true, link, notes });
}

// Word reads no style sheet from the clipboard, so each cell carries its own style.
function tableForWord(table) {
  const copy = table.cloneNode(true);
  copy.setAttribute("style", "border-collapse:collapse;");
  for (const cell of copy.querySelectorAll("th, td")) {
    const isNumber = cell.classList.contains("sh-number");
    const align = cell.tagName === "TH" ? "center" : isNumber ? "right" : "left";
    const asText = isNumber ? "" : "mso-number-format:'\\@';"; // or Excel would evaluate =1+1
    cell.setAttribute("style", `${WORD_FONT}border:0.5pt solid black;padding:1pt 4pt;text-align:${align};${asText}`);
    if (cell.dataset.mark) cell.append(element("sup", cell.dataset.mark));
    cell.removeAttribute("class");
  }
  return copy;
}

// The table as lines of cells parted by tabs. A header that spans columns is repeated before each of theirs.
function tableAsText(table) {
  const text = (cell) => {
    const words = [...cell.childNodes].map((node) => node.textContent).join(" ").replace(/[ \t\r\n]+/g, " ").trim();
    return words.replace(/^(?="*[=+@-])/, "'"); // a spreadsheet must not take it for a formula
  };
  const [top, ...rows] = [...table.rows].map((row) => [...row.cells]);
  const secondHeader = table.tHead.rows.length === 2 ? rows.shift() : [];
  const header = top.flatMap((cell) =>
    cell.classList.contains("sh-group")
      ? secondHeader.splice(0, cell.colSpan).map((member) => `${text(cell)}: ${text(member)}`)
      : [text(cell)]);
  return [header, ...rows.map((row) => row.map(text))].map((row) => row.join("\t")).join("\n");
}

function copyTable({ text: key }) {
  const sheet = document.querySelector(`.st-key-${CSS.escape(key)}`);
  const table = sheet?.querySelector(".sh-table");
  if (!table) return tell("Nothing was copied: the table has no rows.", { failed: true });
  const remarks = [...sheet.querySelectorAll(".sh-remarks > div")];
  const parts = [
    element("p", sheet.querySelector(".sh-heading").textContent, { style: `${WORD_FONT}font-weight:bold;text-align:center;` }),
    tableForWord(table),
    ...remarks.map((remark) => element("p", remark.textContent, { style: `${WORD_FONT}margin:2pt 0;` })),
  ];
  const copied = copyNow({ "text/html": parts.map((part) => part.outerHTML).join(""), "text/plain": tableAsText(table) });
  if (copied) tell("The table is on the clipboard");
  else tell("The browser did not allow the copy. Press the button again.", { failed: true });
}

// ---- Downloads ----

// Press the hidden download button that came with the message, as soon as Streamlit has drawn it.
function saveFile(message, triesLeft = 600) {
  const button = document.querySelector(`.st-key-${message.id} button`);
  if (button) button.click();
  else if (triesLeft) setTimeout(saveFile, 25, message, triesLeft - 1);
  else tell("The download did not start. Press the button again.", { failed: true });
}

function fail({ text }) {
  state.reserved?.cancel();
  state.reserved = null;
  tell(text, { failed: true });
}

// ---- Clicks on a map or a table ----

function watchRows(on) {
  const open = (row) => {
    const sheet = row.closest('[class*="st-key-sheet-"]').className.match(/st-key-(sheet-\S+)/)[1];
    state.send("click", { on: sheet, at: [Number(row.dataset.row)] });
  };
  on("click", ({ target }) => {
    const row = target.closest("tr[data-row]");
    const isSelectingText = !getSelection().isCollapsed && row?.contains(getSelection().focusNode);
    if (row && !isSelectingText) open(row);
  });
  on("keydown", ({ target, key }) => key === "Enter" && target.matches("tr[data-row]") && open(target));
}

// The longitude and latitude at a point of the window, or null beside the globe. Plotly reports only clicks on its
// own markers, so this asks its axes or its projection.
function placeAt(chart, x, y) {
  const layout = chart._fullLayout;
  const corner = chart.querySelector(".main-svg").getBoundingClientRect();
  const pixel = [x - corner.left, y - corner.top];
  if (!layout.geo) {
    return [layout.xaxis.p2d(pixel[0] - layout.xaxis._offset), layout.yaxis.p2d(pixel[1] - layout.yaxis._offset)];
  }
  const projection = layout.geo._subplot.projection;
  const place = projection.invert(pixel);
  const back = place && projection(place);
  return back && Math.hypot(back[0] - pixel[0], back[1] - pixel[1]) < 1 ? place : null;
}

function watchMaps(on) {
  on("pointerdown", (event) => {
    const holder = event.target.closest(".nsewdrag, g.geo")?.closest('[class*="st-key-clickable-"]');
    state.pressed = holder && event.button === 0 ? { holder, x: event.clientX, y: event.clientY } : null;
  });
  on("pointerup", (event) => {
    const { holder, x, y } = state.pressed ?? {};
    state.pressed = null;
    if (!holder || Math.hypot(event.clientX - x, event.clientY - y) > 4) return; // a drag pans or zooms
    const chart = holder.querySelector(".js-plotly-plot");
    const place = placeAt(chart, x, y);
    if (!place) return;
    const nearby = placeAt(chart, x, y - REACH_PX) ?? placeAt(chart, x, y + REACH_PX) ?? place;
    const map = holder.className.match(/st-key-(clickable-\S+)/)[1];
    state.send("click", { on: map, at: [place[1], place[0], Math.abs(nearby[1] - place[1])] });
  });
}

// ---- The focus ----

// The keys of the widget and of the containers round it, the innermost first, without their revision numbers.
function keysAround(node) {
  const keys = [];
  for (; node; node = node.parentElement) {
    const key = [...node.classList].find((name) => name.startsWith("st-key-"));
    if (key) keys.push(key.replace(/(-\d+)+$/, ""));
  }
  return keys;
}

// When a redraw removes the control that had the focus, give it to its successor, or else to its nearest neighbour.
function restoreFocus() {
  const isRunning = !document.querySelector('[data-test-script-state="notRunning"]');
  if (isRunning || !state.focused || state.focused.control.isConnected || document.activeElement !== document.body) return;
  for (const key of state.focused.keys) {
    const controls = document.querySelectorAll(`[class*="${key}"] :is(button, input, textarea, summary)`);
    const usable = [...controls].filter((control) => control.offsetParent && control.tabIndex >= 0);
    const successor = usable.find((control) => control.tagName === state.focused.control.tagName) ?? usable[0];
    if (successor) return successor.focus({ preventScroll: true });
  }
}

function watchFocus(on) {
  on("focusin", ({ target }) => {
    const keys = keysAround(target);
    if (keys.length) state.focused = { control: target, keys }; // a list's options belong to no widget
  });
  const changes = { childList: true, subtree: true, attributeFilter: ["data-test-script-state"] };
  new MutationObserver(restoreFocus).observe(document.body, changes);
}

// ---- A dropped connection ----

// The server forgets a visitor who is away for two minutes, and would then drop their next edit. A run as soon as
// the connection is back opens the case again from the address bar.
function watchConnection() {
  const attribute = "data-test-connection-state";
  const rerun = ([{ target }]) => target.getAttribute(attribute) === "CONNECTED" && state.send("click", null);
  new MutationObserver(rerun).observe(document.body, { subtree: true, attributeFilter: [attribute] });
}

// The cookie lets a later visit from this browser find the lists that the server still holds, and lasts as long.
function renewCookie() {
  const { name, value, seconds } = state.cookie;
  const secure = location.protocol === "https:" ? "; Secure" : "";
  document.cookie = `${name}=${value}; Path=/; SameSite=Lax; Max-Age=${seconds}${secure}`;
}

// ---- Streamlit calls this whenever the server sends other data ----

export default function ({ data, setTriggerValue }) {
  if (!state.send) {
    const on = (type, listener) => document.addEventListener(type, listener, true);
    watchEdits(on);
    watchMaps(on);
    watchRows(on);
    watchFocus(on);
    watchConnection();
    const dismiss = ({ target }) => target.closest(".sh-told") || document.querySelector(".sh-told")?.remove();
    on("pointerdown", dismiss);
    on("beforeinput", dismiss);
    on("focusin", renewCookie);
  }
  state.send = setTriggerValue;

  state.cookie = data.cookie;
  renewCookie();

  const handlers = { link: copyLink, table: copyTable, file: saveFile, failure: fail };
  for (const message of data.messages.filter(({ id }) => !state.done.has(id))) {
    state.done.add(message.id);
    setTimeout(handlers[message.kind], 0, message); // after the rest of this run has been drawn
  }
}
