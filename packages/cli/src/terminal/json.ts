/** JSON and a line feed, with no character left in it that a terminal would act on. */
export function jsonLine(value: unknown, indent?: number): string {
  return `${JSON.stringify(value, undefined, indent).replace(/[\x7f-\x9f]/g, (character) => `\\u00${character.charCodeAt(0).toString(16)}`)}\n`;
}
