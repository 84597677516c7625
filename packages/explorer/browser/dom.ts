/** Children are nodes or text. Nothing on the page is made from markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function byId<Kind extends HTMLElement = HTMLElement>(id: string): Kind {
  return document.getElementById(id) as Kind;
}

export function link(text: string, onclick: () => void): HTMLButtonElement {
  return element("button", { className: "link", onclick }, text);
}

/** The first cell is the row's heading. */
export function tableRow(first: Node | string, ...cells: (Node | string)[]): HTMLTableRowElement {
  return element(
    "tr",
    {},
    element("th", { scope: "row" }, first),
    ...cells.map((cell) => element("td", {}, cell)),
  );
}

export function formatCount(count: number, noun = ""): string {
  return `${count.toLocaleString("en")}${noun && ` ${noun}${count === 1 ? "" : "s"}`}`;
}

export function formatBytes(bytes: number): string {
  const power = Math.min(Math.floor(Math.log2(bytes || 1) / 10), 4);
  return `${(bytes / 1024 ** power).toFixed(power && 1)} ${["B", "KiB", "MiB", "GiB", "TiB"][power]}`;
}
