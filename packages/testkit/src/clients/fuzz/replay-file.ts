import { encodeText, GitError, quote } from "@packwire/bytes";
import { decodeTypedText } from "@packwire/protocol/internal";
import type { Reply } from "../scenario.ts";
import { type Expectation, purposeOf, type Script } from "../script.ts";
import { plainReply } from "../server.ts";
import { isDialect, type Recipe, ruleOf, scriptFor } from "./cases.ts";

/** What a server sent. */
export interface Transcript {
  readonly expectation: Expectation;
  readonly replies: readonly (Pick<Reply, "status" | "headers" | "body"> & { readonly to: string })[];
}

/**
 * A known case is made again by its name, since its paths have to lead into the new sandbox. A random one has its bytes
 * with it, so that it outlasts a change to the generators.
 */
export interface ClientCase extends Recipe {
  readonly transcript?: Transcript;
}

const FORMAT = "packwire-client-replay";

export function scriptOfCase({ transcript, ...recipe }: ClientCase, outside: string): Script {
  const script = scriptFor(recipe, outside);
  if (!transcript) return script;
  const left = [...transcript.replies];
  return {
    ...script,
    answer(request) {
      const at = left.findIndex(({ to }) => to === purposeOf(request));
      return at < 0 ? plainReply(404, "Not recorded\n") : left.splice(at, 1)[0]!;
    },
    expectation: () => (left.length === 0 ? transcript.expectation : undefined),
  };
}

/** JSON, in which each byte of a body is the character with its number. */
export function encodeCase(item: ClientCase, note: string): Uint8Array {
  const json = JSON.stringify(
    { format: FORMAT, version: 1, note, ...item },
    (_, value: unknown) =>
      value instanceof Uint8Array ? Array.from(value, (byte) => String.fromCharCode(byte)).join("") : value,
    2,
  );
  return encodeText(
    `${json.replace(/[^\n -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, "0")}`)}\n`,
  );
}

const invalid = (problem: string): GitError =>
  new GitError("invalid-argument", `this is not a client's replay file: ${problem}`);

const fields = (value: unknown): Record<string, unknown> =>
  typeof value === "object" && value ? (value as Record<string, unknown>) : {};

const optionalText = (value: unknown): string | undefined => (typeof value === "string" ? value : undefined);

function decodeTranscript(value: unknown): Transcript {
  const { expectation, replies } = fields(value);
  const { refs, headId, headBranch, hasPlainFiles } = fields(expectation);
  if (!Array.isArray(replies)) throw invalid("it has no list of replies");
  return {
    expectation: {
      demand: "either",
      refs: refs
        ? Object.fromEntries(Object.entries(fields(refs)).map(([name, id]) => [name, String(id)]))
        : undefined,
      headId: optionalText(headId),
      headBranch: optionalText(headBranch),
      hasPlainFiles: hasPlainFiles === true,
    },
    replies: replies.map(fields).map(({ to, status, headers, body }) => {
      const type = optionalText(fields(headers)["content-type"]) ?? "";
      if (typeof to !== "string" || !/^[2-5]\d\d$/.test(JSON.stringify(status)) || !/^[ -~]+$/.test(type))
        throw invalid("a reply has no request, status or type");
      if (typeof body !== "string" || /[^\0-\xff]/.test(body)) throw invalid("a reply has no bytes");
      // No other header is taken, so a file cannot redirect the client.
      const bytes = Uint8Array.from(body, (unit) => unit.charCodeAt(0));
      return { to, status: Number(status), headers: { "content-type": type }, body: bytes };
    }),
  };
}

export function decodeCase(file: Uint8Array): ClientCase {
  let top: Record<string, unknown>;
  try {
    top = fields(JSON.parse(decodeTypedText(file)));
  } catch {
    throw invalid("it is not JSON");
  }
  const { format, version, rule, variant, seed, dialect, transcript } = top;
  if (format !== FORMAT) throw invalid(`its format is not ${FORMAT}`);
  if (version !== 1)
    throw new GitError(
      "unsupported",
      `replay file version ${quote(String(JSON.stringify(version)))} is not supported`,
    );
  if (typeof rule !== "string" || typeof variant !== "string" || typeof seed !== "number")
    throw invalid("it has no rule, variant or seed");
  if (dialect !== undefined && !isDialect(dialect)) throw invalid("its dialect is not known");
  const recipe = { rule, variant, seed, dialect };
  ruleOf(recipe);
  return transcript === undefined ? recipe : { ...recipe, transcript: decodeTranscript(transcript) };
}
