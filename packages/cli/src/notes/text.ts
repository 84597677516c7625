import { decodeText } from "@packwire/bytes";
import { cleanMessage, commentPrefixOf } from "@packwire/history/internal";
import { readBlob } from "@packwire/walk";
import type { Command } from "commander";
import type { Context } from "../context.ts";
import { givenMessage, reviseMessage } from "../programs/editor.ts";
import { revisionsOf } from "../repository/revisions.ts";

/** Where a paragraph of a note comes from. */
interface Piece {
  readonly flag: "m" | "F" | "C" | "c";
  readonly value: string;
}

export interface TextFlags {
  /** In the order that they were given. */
  pieces?: Piece[];
  edit?: boolean;
  allowEmpty?: boolean;
  separator?: string | false;
  stripspace?: boolean;
}

export function withTextFlags(command: Command): Command {
  const pieces: Piece[] = [];
  const take = (flag: Piece["flag"]) => (value: string) => pieces.push({ flag, value });
  return command
    .setOptionValue("pieces", pieces)
    .option("-m, --message <text>", "a paragraph of the note", take("m"))
    .option("-F, --file <file>", "or the one in this file", take("F"))
    .option("-C, --reuse-message <blob>", "or in this blob, as it is", take("C"))
    .option("-c, --reedit-message <blob>", "and edit it", take("c"))
    .option("-e, --edit", "edit the text")
    .option("--allow-empty", "keep an empty note")
    .option("--separator [line]", "put this between paragraphs")
    .option("--no-separator", "or nothing")
    .option("--stripspace", "take out spare white space")
    .option("--no-stripspace", "do not");
}

export function separatorOf({ separator = "" }: TextFlags): string {
  return separator === false ? "" : separator.replace(/\n?$/, "\n");
}

async function readPiece({ flag, value }: Piece, context: Context): Promise<string> {
  if (flag === "m") return value;
  if (flag === "F") return (await givenMessage({ file: value }, context))!;
  const { objects, resolve } = await revisionsOf(context);
  return decodeText(await readBlob(objects, await resolve(value)));
}

/** The text that the flags give. If they give none, the editor is opened on `draft`. */
export async function textOf(flags: TextFlags, context: Context, draft = ""): Promise<string> {
  const { pieces = [], stripspace } = flags;
  let text = pieces.length > 0 ? "" : draft;
  for (const piece of pieces) {
    text += (text && separatorOf(flags)) + (await readPiece(piece, context));
    if (stripspace ?? "mF".includes(piece.flag)) text = cleanMessage(text);
  }
  if (pieces.length > 0 && !flags.edit && !pieces.some(({ flag }) => flag === "c")) return text;
  const cleanup = stripspace === false ? "verbatim" : "strip";
  const edited = await reviseMessage(context, text, { file: "NOTES_EDITMSG", edit: true, cleanup });
  return cleanup === "strip"
    ? cleanMessage(edited, { commentPrefix: commentPrefixOf(await context.config()) })
    : edited;
}
