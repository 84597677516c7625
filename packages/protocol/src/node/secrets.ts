import { readFileSync } from "node:fs";
import { fileError } from "@packwire/bytes/node";
import { decodeTypedText } from "../typed-text.ts";

type Variables = Readonly<Record<string, string | undefined>>;

/** The variable `name`, or else the content of the file that `<name>_FILE` names, less a byte order mark and its last line break. */
export function readSecret(env: Variables, name: string): string | undefined {
  const path = env[`${name}_FILE`];
  if (env[name] || !path) return env[name] || undefined;
  try {
    return decodeTypedText(readFileSync(path)).replace(/\n+$/, "");
  } catch (cause) {
    throw fileError(cause, `read ${name}_FILE`, path);
  }
}
