import { type HierarchyRectangularNode, hierarchy, treemap } from "d3-hierarchy";
import { element, formatBytes, formatCount } from "./dom.ts";
import type { Area } from "./messages.ts";

type Tile = HierarchyRectangularNode<Area>;

const LABEL_HEIGHT = 20;
const MOVES: Readonly<Record<string, number>> = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 };

function placed<Box extends HTMLElement>(box: Box, { x0, y0, x1, y1, data, parent }: Tile): Box {
  box.className = `tile ${data.type ?? "directory"}`;
  const [left, top] = [x0 - parent!.x0, y0 - parent!.y0];
  Object.assign(box.style, {
    left: `${left}px`,
    top: `${top}px`,
    width: `${x1 - x0}px`,
    height: `${y1 - y0}px`,
  });
  return box;
}

function labelOf({ x0, y0, x1, y1, data }: Tile): HTMLElement | string {
  if (x1 - x0 < 44 || y1 - y0 < LABEL_HEIGHT - 2) return "";
  return element(
    "span",
    { className: "label" },
    data.type ? data.name : `${data.name}/`,
    element("small", {}, ` ${formatBytes(data.stored)}`),
  );
}

/** A button for each part of a directory, with its own parts drawn inside. They share one tab stop, and the arrow keys move among them. */
export function drawTreemap(
  container: HTMLElement,
  directory: Area,
  chosen: number,
  choose: (key: number) => void,
): void {
  const sizes = hierarchy(directory).sum(({ stored, children }) =>
    children.reduce((rest, child) => rest - child.stored, stored),
  );
  const root = treemap<Area>()
    .size([container.clientWidth, container.clientHeight])
    .paddingInner(({ depth }) => (depth === 0 ? 3 : 1))
    .paddingTop(({ depth, y0, y1 }) => (depth === 1 && y1 - y0 > 2 * LABEL_HEIGHT ? LABEL_HEIGHT : 0))
    .round(true)(sizes);
  const buttons = (root.children ?? []).map((tile) => {
    const { key, name, stored, count } = tile.data;
    const title = `${name}: ${formatBytes(stored)} in ${formatCount(count, "object")}`;
    const inner = (tile.y1 - tile.y0 > 2 * LABEL_HEIGHT && tile.children) || [];
    const button = element("button", {
      title,
      ariaLabel: title,
      ariaCurrent: String(key === chosen),
      tabIndex: -1,
      onclick: () => choose(key),
    });
    button.append(labelOf(tile), ...inner.map((part) => placed(element("span", {}, labelOf(part)), part)));
    return placed(button, tile);
  });
  const hadFocus = container.contains(document.activeElement);
  container.replaceChildren(...buttons);
  container.onkeydown = (event) => {
    if (!Object.hasOwn(MOVES, event.key)) return;
    event.preventDefault();
    buttons[buttons.indexOf(event.target as HTMLButtonElement) + MOVES[event.key]!]?.focus();
  };
  const current = buttons.find(({ ariaCurrent }) => ariaCurrent === "true") ?? buttons[0];
  if (current) current.tabIndex = 0;
  if (hadFocus) current?.focus();
}
