// Browsers allow copying only inside the click itself, so the copy is made from the table on screen.
if (!window.sharingCopiesTables) {
  window.sharingCopiesTables = true;
  const FONT = "font-family:'Times New Roman',serif;font-size:10pt;";

  const element = (tag, text, style) => {
    const made = document.createElement(tag);
    made.textContent = text;
    made.setAttribute("style", style);
    return made;
  };

  // Word reads no style sheet from the clipboard, so each cell carries its own style.
  const forWord = (table) => {
    const copy = table.cloneNode(true);
    copy.setAttribute("style", "border-collapse:collapse;");
    for (const cell of copy.querySelectorAll("th, td")) {
      const isNumber = cell.classList.contains("sh-number");
      const align = cell.tagName === "TH" ? "center" : isNumber ? "right" : "left";
      const asText = isNumber ? "" : "mso-number-format:'\\@';"; // or Excel would evaluate =1+1
      cell.setAttribute("style", `${FONT}border:0.5pt solid black;padding:1pt 4pt;text-align:${align};${asText}`);
      if (cell.dataset.mark) cell.append(element("sup", cell.dataset.mark, ""));
      cell.removeAttribute("class");
    }
    return copy;
  };

  const tabbed = (table) => {
    const text = (cell) => {
      const words = [...cell.childNodes].map((node) => node.textContent).join(" ").replace(/[ \t\r\n]+/g, " ").trim();
      return words.replace(/^(?="*[=+@-])/, "'");
    };
    const [top, ...rows] = [...table.rows].map((row) => [...row.cells]);
    const under = table.tHead.rows.length === 2 ? rows.shift() : [];
    const head = top.flatMap((cell) =>
      cell.classList.contains("sh-group")
        ? under.splice(0, cell.colSpan).map((member) => `${text(cell)}: ${text(member)}`)
        : [text(cell)]);
    return [head, ...rows.map((row) => row.map(text))].map((row) => row.join("\t")).join("\n");
  };

  document.addEventListener("click", (event) => {
    if (!event.target.closest('[class*="st-key-copy-table-"] button')) return;
    const sheet = event.target.closest('[class*="st-key-sheet-"]');
    const table = sheet.querySelector(".sh-table");
    if (!table) return;
    const title = sheet.querySelector(".sh-heading").textContent;
    const notes = [...sheet.querySelectorAll(".sh-remarks > div")].map((note) => note.textContent);
    const parts = [
      element("p", title, `${FONT}font-weight:bold;text-align:center;`),
      forWord(table),
      ...notes.map((note) => element("p", note, `${FONT}margin:2pt 0;`)),
    ];
    const fill = (copy) => {
      copy.clipboardData.setData("text/html", parts.map((part) => part.outerHTML).join(""));
      copy.clipboardData.setData("text/plain", tabbed(table));
      copy.preventDefault();
    };
    document.addEventListener("copy", fill, { once: true });
    document.execCommand("copy");
    document.removeEventListener("copy", fill);
  });
}
