import { quote } from "@packwire/bytes";
import type { Intent } from "../intent.ts";
import { type Reply, textLines } from "../reply.ts";
import type { Outcome } from "../tested-server.ts";
import { type ServerProblem, violation } from "./problem.ts";

/** A server may list more refs than these. */
export function isAskedFor(intent: Intent, name: string): boolean {
  const prefixes = intent.all("ref-prefix");
  return prefixes.length === 0 || prefixes.some((prefix) => name.startsWith(prefix));
}

/** Checks `ls-refs` against v0's advertisement. */
export function judgeRefs({ survey }: Outcome, intent: Intent, reply: Reply): ServerProblem | undefined {
  const listed = new Set<string>();
  const headTarget = survey.advertised.v0
    ?.getAll("symref")
    .find((value) => value.startsWith("HEAD:"))
    ?.slice(5);
  for (const line of textLines(reply)) {
    const [id = "", name = "", ...attributes] = line.split(" ");
    const attribute = (key: string): string | undefined =>
      attributes.find((word) => word.startsWith(`${key}:`))?.slice(key.length + 1);
    if (id === "unborn" ? !intent.has("unborn") : !/^[0-9a-f]{40,64}$/.test(id))
      return violation("a line is not in the grammar", quote(line));
    if (listed.has(name)) return violation("a ref is listed twice", quote(name));
    listed.add(name);
    if (!survey.refs.has(name) || name.includes("packwire-fuzz")) continue;
    if (survey.refs.get(name) !== id) return violation("a ref has another id than in v0", quote(line));
    if (attribute("peeled") !== (intent.has("peel") ? survey.peeled.get(name) : undefined))
      return violation("a ref is not peeled as was asked for", quote(line));
    if (
      name === "HEAD" &&
      headTarget &&
      attribute("symref-target") !== (intent.has("symrefs") ? headTarget : undefined)
    )
      return violation("HEAD's target is not given as was asked for", quote(line));
  }
  const missing = [...survey.refs.keys()].find(
    (name) => !listed.has(name) && !name.includes("packwire-fuzz") && isAskedFor(intent, name),
  );
  return missing === undefined
    ? undefined
    : violation("a ref that was asked for is not listed", quote(missing));
}

export function judgeSizes(
  { survey: { known } }: Outcome,
  intent: Intent,
  reply: Reply,
): ServerProblem | undefined {
  const lines = new Set(textLines(reply));
  const wrong = intent.all("oid").find((id) => !lines.has(`${id} ${known.get(id)!.content.length}`));
  return wrong === undefined
    ? undefined
    : violation("object-info lacks an object's size, or has another", wrong);
}
