import { encodeText, toByteStream } from "@packwire/bytes";
import type { Session } from "@packwire/client";
import { encodeCommit, encodeTree, FileMode } from "@packwire/object";
import { type HashAlgorithm, hashObject, idLength, type ObjectId, zeroId } from "@packwire/oid";
import { decodePushReport, encodePushRequest } from "@packwire/protocol";
import { craftPack, type RawEntry } from "../pack-builder.ts";
import { assume, demand, type Probe, type Rule } from "./probe.ts";

const SOURCE = "gitprotocol-pack, Reference Update Request and Report Status";

/** A branch of the check's own, which it deletes again. */
class Scratch {
  readonly name = `refs/heads/packwire-conform-${crypto.randomUUID().slice(0, 8)}`;
  readonly #probe: Probe;

  constructor(probe: Probe) {
    this.#probe = probe;
  }

  async value(): Promise<ObjectId | undefined> {
    return (await this.#probe.open(0, "git-receive-pack")).advertisement.refs.find(
      ({ name }) => name === this.name,
    )?.id;
  }

  /** Whether the server says that it made the update. */
  async push(oldId: ObjectId | undefined, newId: ObjectId | undefined, pack?: Uint8Array): Promise<boolean> {
    const session = await this.#probe.open(0, "git-receive-pack");
    const { hash, advertisement } = session;
    for (const name of ["report-status", "delete-refs"])
      assume(advertisement.capabilities.supports(name), `${name} is not advertised`);
    const commands = [{ name: this.name, oldId: oldId ?? zeroId(hash), newId: newId ?? zeroId(hash) }];
    const request = encodePushRequest({
      commands,
      capabilities: session.select(["report-status"]),
      shallow: [],
      pushOptions: [],
    });
    const reader = await session.request(request, newId && toByteStream(pack ?? craftPack([], hash)));
    const { refs, unpackError } = decodePushReport(await reader.readSection(), hash);
    if (unpackError && refs.length === 0) return false;
    demand(
      refs.length === 1 && refs[0]!.name === this.name,
      "the report does not have one line for the command",
    );
    return !unpackError && !refs[0]!.error;
  }
}

function rule(
  id: string,
  text: string,
  check: (branch: Scratch, tip: ObjectId, session: Session) => Promise<void>,
): Rule {
  return {
    id,
    source: SOURCE,
    text,
    async check(probe) {
      const [session, tip] = await probe.openAtTip(0, "git-receive-pack");
      const branch = new Scratch(probe);
      try {
        await check(branch, tip, session);
      } finally {
        const left = await branch.value();
        if (left) await branch.push(left, undefined);
      }
    },
  };
}

function commitOn(parent: ObjectId, hash: HashAlgorithm): { id: ObjectId; entries: RawEntry[] } {
  const who = {
    name: "packwire",
    email: "conform@example.com",
    time: Math.floor(Date.now() / 1000),
    zone: "+0000",
  };
  const blob = encodeText(crypto.randomUUID());
  const tree = encodeTree([{ mode: FileMode.file, name: "conform", id: hashObject("blob", blob, hash) }]);
  const data = encodeCommit({
    tree: hashObject("tree", tree, hash),
    parents: [parent],
    author: who,
    committer: who,
    message: "A conformance check\n",
  });
  return {
    id: hashObject("commit", data, hash),
    entries: [{ type: "commit", data }, { type: "tree", data: tree }, { data: blob }],
  };
}

export const PUSH_RULES: readonly Rule[] = [
  rule(
    "push-lifecycle",
    "A ref is created with an empty pack, moved with new objects, and deleted with no pack",
    async (branch, tip, { hash }) => {
      const { id, entries } = commitOn(tip, hash);
      demand((await branch.push(undefined, tip)) && (await branch.value()) === tip, "it was not created");
      demand(
        (await branch.push(tip, id, craftPack(entries, hash))) && (await branch.value()) === id,
        "it was not moved",
      );
      demand((await branch.push(id, undefined)) && !(await branch.value()), "it was not deleted");
    },
  ),
  rule(
    "push-stale",
    "A command whose old id is not the ref's value is refused",
    async (branch, tip, { hash }) => {
      const { id, entries } = commitOn(tip, hash);
      await branch.push(undefined, tip);
      demand(
        !(await branch.push(undefined, id, craftPack(entries, hash))) && (await branch.value()) === tip,
        "it was accepted",
      );
    },
  ),
  rule(
    "push-incomplete",
    "A ref is not set to a commit whose objects are missing",
    async (branch, tip, { hash }) => {
      const { id, entries } = commitOn(tip, hash);
      demand(
        !(await branch.push(undefined, id, craftPack(entries.slice(0, 2), hash))) && !(await branch.value()),
        "it was accepted",
      );
    },
  ),
  rule("push-corrupt", "A pack with a wrong checksum is refused", async (branch, tip, { hash }) => {
    const { id, entries } = commitOn(tip, hash);
    const pack = craftPack(entries, hash, { checksum: new Uint8Array(idLength(hash)) });
    demand(!(await branch.push(undefined, id, pack)) && !(await branch.value()), "it was accepted");
  }),
];
