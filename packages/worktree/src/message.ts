/** A message as git stores it: no space at the ends of lines, no blank line at either end or twice over, and a final line feed. */
export function cleanMessage(text: string, options: { commentPrefix?: string } = {}): string {
  const { commentPrefix } = options;
  const lines = text.split("\n").filter((line) => !commentPrefix || !line.startsWith(commentPrefix));
  const joined = lines
    .map((line) => line.replace(/(?<![ \t\r])[ \t\r]+$/, ""))
    .join("\n")
    .replace(/\n{3,}/g, "\n\n")
    .replace(/^\n+|\n+$/g, "");
  return joined && `${joined}\n`;
}
