const LF = 0x0a;
const CR = 0x0d;

interface Census {
  readonly crlf: number;
  readonly loneLf: number;
  /** By git's rule: a NUL, a lone CR, or more than one control character in 128. */
  readonly binary: boolean;
}

/** Backspace, tab, form feed and escape. */
const HARMLESS_CONTROLS = [0x08, 0x09, 0x0c, 0x1b];

function takeCensus(content: Uint8Array): Census {
  let crlf = 0;
  let loneLf = 0;
  let printable = 0;
  // DOS ended text files with a control-Z.
  let controls = content.at(-1) === 0x1a ? -1 : 0;
  let binary = false;
  for (let i = 0; i < content.length; i++) {
    const byte = content[i]!;
    if (byte >= 0x20 && byte !== 0x7f) printable++;
    else if (byte === LF) content[i - 1] === CR ? crlf++ : loneLf++;
    else if (byte === CR) binary ||= content[i + 1] !== LF;
    else if (byte === 0) binary = true;
    else if (HARMLESS_CONTROLS.includes(byte)) printable++;
    else controls++;
  }
  return { crlf, loneLf, binary: binary || printable >> 7 < controls };
}

/** With `guess`, content is left alone if it looks binary or already has a CRLF. */
export function toCrlf(content: Uint8Array, guess: boolean): Uint8Array {
  const { crlf, loneLf, binary } = takeCensus(content);
  if (loneLf === 0 || (guess && (binary || crlf > 0))) return content;
  const converted = new Uint8Array(content.length + loneLf);
  for (let from = 0, to = 0; from < content.length; from++) {
    if (content[from] === LF && content[from - 1] !== CR) converted[to++] = CR;
    converted[to++] = content[from]!;
  }
  return converted;
}

/** With `guess`, content is left alone if it looks binary. */
export function toLf(content: Uint8Array, guess: boolean): Uint8Array {
  if (!content.includes(CR) || (guess && takeCensus(content).binary)) return content;
  return content.filter((byte, index) => byte !== CR || content[index + 1] !== LF);
}

export function isCrlfText(content: Uint8Array): boolean {
  const census = content.includes(CR) && takeCensus(content);
  return census && census.crlf > 0 && !census.binary;
}
