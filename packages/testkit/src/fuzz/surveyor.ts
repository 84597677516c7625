import { type Advertisement, hashOf } from "@packwire/protocol";
import { type Endpoint, type Exchange, exchange } from "./exchange.ts";
import { type Draft, encodeDraft, withLines } from "./grammar/draft.ts";
import { MOST_REFS } from "./grammar/landmarks.ts";
import { emptyDraft } from "./grammar/valid-requests.ts";
import { absentId, KnownObjects } from "./known-objects.ts";
import { objectsIn } from "./pack-reading.ts";
import { readReplies } from "./reply.ts";
import type { FuzzRequest } from "./request.ts";
import type { Survey } from "./survey.ts";

/** Reads an advertisement, and fails if there is none. */
async function greet(
  endpoint: Endpoint,
  request: Omit<FuzzRequest, "bytes">,
  timeout: number,
): Promise<Exchange & { advertisement: Advertisement }> {
  const greeting = await exchange(endpoint, request, timeout);
  if (!greeting.advertisement) throw greeting.error;
  return { ...greeting, advertisement: greeting.advertisement };
}

export const refsIn = ({ refs }: Advertisement): Map<string, string> =>
  new Map(refs.filter(({ name }) => name !== ".have").map(({ name, id }) => [name, id]));

/** How much of a history is learnt if all of it is too much. */
const LARGE_DEPTH = 4;

export async function surveyOf(endpoint: Endpoint, push: boolean, timeout: number): Promise<Survey> {
  const service = "git-upload-pack";
  const { advertisement: v0, stateless } = await greet(endpoint, { service, version: 0 }, timeout);
  const { advertisement: v2 } = await greet(endpoint, { service, version: 2 }, timeout);
  const receiver = push
    ? await greet(endpoint, { service: "git-receive-pack", version: 0 }, timeout)
    : undefined;
  const advertised = {
    v0: v0.capabilities,
    v2: v2.version === 2 ? v2.capabilities : undefined,
    push: receiver?.advertisement.capabilities,
  };
  const refs = refsIn(v0);
  const branches = [...refs.keys()].filter((name) => name.startsWith("refs/heads/"));
  const head = branches.find((name) => refs.get(name) === refs.get("HEAD")) ?? branches[0];
  const nothing = new KnownObjects(hashOf(v0.capabilities));
  const fetching = (...lines: string[]): Draft =>
    withLines(emptyDraft("v0 fetch", { advertised, known: nothing }), lines);
  async function ask(draft: Draft): Promise<Exchange & { pack?: Uint8Array; refusal?: string }> {
    const answer = await exchange(endpoint, encodeDraft(draft), timeout);
    const [reply] = await readReplies(
      answer.overflowed ? new Uint8Array(0) : answer.reply,
      draft.dialect,
      nothing,
    );
    return { ...answer, pack: reply?.packBytes, refusal: reply?.error };
  }

  const tip = refs.get(head ?? "");
  const wants = [...new Set([...(tip ? [tip] : []), ...refs.values()])].map((id) => `want ${id}`);
  let cloned = tip && wants.length <= MOST_REFS * 5 ? await ask(fetching(...wants)) : undefined;
  const isMute = cloned?.isProgram === true && !cloned.error && cloned.reply.length === 0;
  if (tip && !cloned?.pack && !isMute) cloned = await ask(fetching(`want ${tip}`, `deepen ${LARGE_DEPTH}`));

  const want = `want ${tip ?? absentId(nothing.hash)}`;
  const bad = [
    fetching("want x"),
    { ...fetching(want), lines: [want, "x"] },
    { ...fetching(want), after: ["x"] },
  ];
  let explains = !isMute;
  for (const draft of bad) explains &&= (await ask(draft)).refusal !== undefined;
  return {
    advertised,
    stateless,
    refs,
    peeled: new Map(v0.refs.flatMap(({ name, peeled }) => (peeled ? [[name, peeled]] : []))),
    head,
    known: cloned?.pack ? await objectsIn(cloned.pack, nothing) : nothing,
    shallow: v0.shallow,
    isMute,
    explains,
  };
}
