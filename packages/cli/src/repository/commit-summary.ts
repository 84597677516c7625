import { splitMessage } from "@packwire/history/internal";
import { displayCommit } from "@packwire/object/internal";
import type { ObjectId } from "@packwire/oid";
import { requireObject } from "@packwire/store";
import type { Context } from "../context.ts";
import { forTerminal } from "../terminal/output.ts";
import { idFormatter } from "./revisions.ts";

/** A commit's short id and subject. */
export async function summarize(context: Context, id: ObjectId, separator = " "): Promise<string> {
  const config = await context.config();
  const { content } = await requireObject(await context.objects(), id, "commit");
  const { message } = displayCommit(
    content,
    config.get("i18n.logOutputEncoding") ?? config.get("i18n.commitEncoding"),
  );
  return `${await (await idFormatter(context, ""))(id)}${separator}${forTerminal(splitMessage(message).subject)}`;
}
