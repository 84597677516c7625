import { decodeText, GitError, quote } from "@packwire/bytes";
import type { Ref } from "@packwire/store";
import { checkAtom, type RefAtoms } from "./atoms.ts";

type Part = (ref: Ref) => string | Promise<string>;

async function render(parts: readonly Part[], ref: Ref): Promise<string> {
  let text = "";
  for (const part of parts) text += await part(ref);
  return text;
}

function aligned(text: string, settings: string): string {
  const spare = Math.max(Number(/\d+/.exec(settings)?.[0] ?? 0) - [...text].length, 0);
  const left = settings.includes("right") ? spare : settings.includes("middle") ? spare >> 1 : 0;
  return " ".repeat(left) + text + " ".repeat(spare - left);
}

/** Text and placeholders in turn. Fails if a placeholder is not closed. */
export function splitRefFormat(format: string): string[] {
  const tokens = format.split(/(%(?:%|[0-9a-f]{2}|\([^)]*\)?))/i);
  const open = tokens.find((token, index) => index % 2 === 1 && /^%\([^)]*$/.test(token));
  if (open) throw new GitError("invalid-argument", `malformed format string ${quote(open)}`);
  return tokens;
}

/** Compiles a `--format` of git-for-each-ref(1), with its `%(if)` and `%(align)` blocks. */
export function compileRefFormat(format: string, atoms: RefAtoms): (ref: Ref) => Promise<string> {
  const tokens = splitRefFormat(format);
  let next = 0;

  /** Returns the parts up to the first of `ends`, and which that was. */
  function parseUntil(...ends: string[]): [Part[], string?] {
    const parts: Part[] = [];
    while (next < tokens.length) {
      const token = tokens[next++]!;
      const atom = next % 2 === 0 ? /^%\((.*)\)$/s.exec(token)?.[1] : undefined;
      if (atom !== undefined && ends.includes(atom)) return [parts, atom];
      if (atom !== undefined) parts.push(parseAtom(atom));
      else if (next % 2 === 1) parts.push(() => token);
      else
        parts.push(() =>
          token === "%%" ? "%" : decodeText(Uint8Array.of(Number.parseInt(token.slice(1), 16))),
        );
    }
    if (ends.length > 0) throw new GitError("invalid-argument", `format: %(${ends.at(-1)}) is missing`);
    return [parts];
  }

  function parseAtom(atom: string): Part {
    if (atom.startsWith("align:")) {
      const [inner] = parseUntil("end");
      return async (ref) => aligned(await render(inner, ref), atom);
    }
    const test = /^if(?::(not)?equals=(.*))?$/s.exec(atom);
    if (!test) {
      checkAtom(atom);
      return async (ref) => String(await atoms.valueOf(ref, atom));
    }
    const [condition] = parseUntil("then");
    const [yes, end] = parseUntil("else", "end");
    const [no = []] = end === "else" ? parseUntil("end") : [];
    return async (ref) => {
      const value = await render(condition, ref);
      return render(
        (test[2] === undefined ? value.trim() !== "" : (value === test[2]) !== Boolean(test[1])) ? yes : no,
        ref,
      );
    };
  }
  const [parts] = parseUntil();
  return (ref) => render(parts, ref);
}
