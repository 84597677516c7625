/** The first paragraph as one line, and what follows it. */
export function splitMessage(message: string): { subject: string; body: string } {
  const text = message.replace(/^(?:[ \t\r]*\n)+/, "");
  const gap = /\n(?:[ \t\r]*(?:\n|$))+/.exec(text);
  const head = gap ? text.slice(0, gap.index) : text;
  return {
    subject: head.split("\n").map(trimLineEnd).join(" "),
    body: gap ? text.slice(gap.index + gap[0].length) : "",
  };
}

/** Git's idea of white space is narrower than `trimEnd`'s. */
export function trimLineEnd(line: string): string {
  let end = line.length;
  while (end > 0 && line.charCodeAt(end - 1) <= 32 && " \t\r\n".includes(line[end - 1]!)) end--;
  return line.slice(0, end);
}
