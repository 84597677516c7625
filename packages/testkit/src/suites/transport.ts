import type { ProtocolVersion } from "@packwire/capabilities";
import { cloneInto, fetchPack, Session, type SessionOptions, sendPack } from "@packwire/client";
import { MemoryFileSystem } from "@packwire/fs";
import { type HashAlgorithm, hashAlgorithms, zeroId } from "@packwire/oid";
import type { Service, Transport } from "@packwire/protocol";
import { createServer } from "@packwire/server";
import { initStore, type Store } from "@packwire/store";
import { Random } from "../mutators/random.ts";
import { buildRepository } from "../repository-builder.ts";
import { wrapTransport } from "../transports/wrappers.ts";
import { expectCode, expectEqual, type TestCase } from "./case.ts";
import { sampleStore } from "./sample.ts";

/** A transport whose two halves are joined. */
export interface AttachedTransport {
  readonly transport: Transport;
  /** The URL at which the service is asked for this path. */
  urlOf(path: string): string;
  close(): Promise<void> | void;
}

interface Link extends AttachedTransport {
  readonly remote: Store;
  readonly version: ProtocolVersion;
  open(options?: SessionOptions & { path?: string; through?: Transport }): Promise<Session>;
}

const emptyStore = (hash: HashAlgorithm): Promise<Store> =>
  initStore(new MemoryFileSystem(), "/copy", { bare: true, hash });

async function cloned({ open, remote }: Link, through?: Transport): Promise<Store> {
  const store = await emptyStore(remote.hash);
  await cloneInto(await open({ through }), store, { mirror: true });
  expectEqual(await store.refs.list(), await remote.refs.list());
  return store;
}

const CASES: Readonly<Record<string, (link: Link) => Promise<void>>> = {
  async "the version that is asked for reaches the server"({ open, version }) {
    expectEqual((await open()).advertisement.version, version);
  },

  async "a clone, and then a fetch that needs several rounds"(link) {
    const store = await cloned(link, wrapTransport(link.transport, { split: 50 }));
    await buildRepository(
      store,
      Array.from(
        { length: 40 },
        (_, index) => `commit mine m${index} m=${index} @${1_700_000_000 + index}`,
      ).join("\n"),
    );
    const { news } = await buildRepository(link.remote, "commit main news n=1");
    await fetchPack(await link.open(), store, [news!]);
    expectEqual(await store.objects.has(news!), true);
  },

  async "megabytes go up and come down again"(link) {
    const store = await cloned(link);
    const random = new Random(1);
    const newId = await store.objects.write({
      type: "blob",
      content: Uint8Array.from({ length: 2_500_000 }, () => random.below(256)),
    });
    const commands = [{ name: "refs/tags/noise", oldId: zeroId(store.hash), newId }];
    expectEqual(await sendPack(await link.open({ service: "git-receive-pack" }), store, commands), {
      refs: [{ name: "refs/tags/noise" }],
    });
    await cloned(link);
  },

  async "a refusal reaches the client as an error"({ open }) {
    await expectCode(() => open({ path: "missing" }), "not-found", "remote");
  },

  async "an abort ends the connection"({ open, remote }) {
    const controller = new AbortController();
    const session = await open({ signal: controller.signal });
    controller.abort();
    await expectCode(async () => cloneInto(session, await emptyStore(remote.hash)), "aborted");
  },
};

/** What every transport has to do, in both hashes and in v0 and v2. `attach` serves a service that lets anyone push. */
export function transportSuite(
  attach: (service: Service) => AttachedTransport | Promise<AttachedTransport>,
): TestCase[] {
  async function run(
    hash: HashAlgorithm,
    version: ProtocolVersion,
    check: (link: Link) => Promise<void>,
  ): Promise<void> {
    const { store: remote } = await sampleStore(hash);
    const server = createServer({
      repository: ({ name }) => (name === "sample" ? remote : undefined),
      authorize: () => true,
    });
    const attached = await attach(server);
    const sessions: Session[] = [];
    const open: Link["open"] = async ({ path = "sample", through = attached.transport, ...options } = {}) =>
      sessions[
        sessions.push(await Session.open(through, attached.urlOf(path), { version, ...options })) - 1
      ]!;
    try {
      await check({ ...attached, remote, version, open });
    } finally {
      for (const session of sessions) await session.close();
      // Closing a connection has to end its request on the server.
      await server.idle();
      await attached.close();
    }
  }
  return hashAlgorithms.flatMap((hash) =>
    ([0, 2] as const).flatMap((version) =>
      Object.entries(CASES).map(([name, check]) => ({
        name: `${name} (${hash}, v${version})`,
        run: () => run(hash, version, check),
      })),
    ),
  );
}
