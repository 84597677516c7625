import { concatBytes, decodeText, escapeControls } from "@packwire/bytes";
import { decodeTree, typeOfMode } from "@packwire/object";
import { algorithmOf } from "@packwire/oid";
import { rowOf } from "./areas.ts";
import type { Entry } from "./catalog.ts";
import type { ObjectView } from "./messages.ts";

const MOST_TEXT = 128 * 1024;
const MOST_BINARY = 4096;

function hexDump(bytes: Uint8Array): string {
  let text = "";
  for (let start = 0; start < bytes.length; start += 16) {
    const line = [...bytes.subarray(start, start + 16)];
    const digits = line.map((byte) => byte.toString(16).padStart(2, "0")).join(" ");
    const letters = String.fromCharCode(...line).replace(/[^ -~]/g, ".");
    text += `${start.toString(16).padStart(6, "0")}  ${digits.padEnd(47)}  ${letters}\n`;
  }
  return text;
}

/** Undefined if the tree is damaged, or was cut short. */
function listTree(content: Uint8Array, { id, size }: Entry): string | undefined {
  try {
    if (content.length < size) return undefined;
    return decodeTree(content, algorithmOf(id))
      .map(
        ({ mode, id, name }) =>
          `${mode.toString(8).padStart(6, "0")} ${typeOfMode(mode)} ${id}  ${escapeControls(name)}\n`,
      )
      .join("");
  } catch {
    return undefined;
  }
}

/** An object's chain, and the start of its content as text. */
export async function viewObject(entry: Entry): Promise<ObjectView> {
  const chain = [];
  for (let link: Entry | undefined = entry; link; link = link.base) chain.push(rowOf(link));
  const chunks: Uint8Array[] = [];
  let length = 0;
  for await (const chunk of entry.stream()) {
    chunks.push(chunk.subarray(0, MOST_TEXT - length));
    length += chunk.length;
    if (length >= MOST_TEXT) break;
  }
  const content = concatBytes(chunks);
  const text =
    entry.type === "tree"
      ? listTree(content, entry)
      : content.includes(0)
        ? undefined
        : decodeText(content).replace(/[^\t\n\r]+/g, escapeControls);
  const shown = text === undefined ? content.subarray(0, MOST_BINARY) : content;
  return { chain, text: text ?? hexDump(shown), shown: shown.length };
}
