import { displayWidth } from "./width.ts";

/**
 * Fills lines up to `width`, as `%w` does: the first is indented by `first`, and the others by `rest`. A line feed
 * before a letter or a digit is a space, unless it follows another. With no width, lines are only indented.
 */
export function wrap(text: string, width: number, first: number, rest: number): string {
  const indentOf = (index: number): string => " ".repeat(index === 0 ? first : rest);
  if (width === 0)
    return (text.match(/[^\n]*\n|[^\n]+/g) ?? []).map((line, index) => indentOf(index) + line).join("");
  const lines: string[] = [];
  const paragraphs = text.replace(/(?<!\n)\n(?=[a-zA-Z0-9])/g, " ").split("\n");
  for (const paragraph of paragraphs) {
    const [start = "", ...words] = paragraph.split(/(?=[ \t])/);
    let line = start && indentOf(lines.length) + start;
    for (const word of words) {
      if (displayWidth(line + word) <= width) line += word;
      else line = indentOf(lines.push(line)) + word.slice(1);
    }
    lines.push(line);
  }
  return lines.join("\n");
}
