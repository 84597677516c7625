/** How many columns text takes on a terminal. */
export function displayWidth(text: string): number {
  const count = (pattern: RegExp): number => text.match(pattern)?.length ?? 0;
  if (!/[^ -~]/.test(text)) return text.length;
  return (
    count(/[^\p{Mn}\p{Me}\p{Cf}]/gu) +
    count(/[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff01-\uff60]/gu)
  );
}

/** The end of the text that fits in a width. */
export function lastColumns(text: string, width: number): string {
  const characters = [...text];
  for (let excess = displayWidth(text) - width; excess > 0 && characters.length > 0; )
    excess -= displayWidth(characters.shift()!);
  return characters.join("");
}
