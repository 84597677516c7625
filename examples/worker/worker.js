// A Git server for Cloudflare, with Git LFS. Each repository is a Durable Object, and a first push makes it.
//
//   npx wrangler secret put TOKEN && npx wrangler deploy
//   git push https://me:<token>@git.<account>.workers.dev/project.git main
import { createLfsServer } from "@packwire/lfs";
import { PackCache } from "@packwire/packfile";
import { createServer } from "@packwire/server";
import { backendHost, hostHooks } from "@packwire/store";
import { r2Backend } from "@packwire/store-s3";
import { sqliteBackend } from "@packwire/store-sqlite";
import { createFetchHandler } from "@packwire/transport-http";

// A Worker has 128 MB and no disk, so a pack that is arriving, or being repacked, is in memory.
const MIB = 2 ** 20;
const LIMITS = { quota: 32 * MIB, maxPackSize: 32 * MIB, maxObjectSize: 8 * MIB, maxConcurrentPacks: 1 };
const cache = new PackCache({ windowCacheSize: 2 * MIB, baseCacheSize: 8 * MIB });

async function isToken(given, env) {
  // Digests have one length, and comparing them takes the same time however much of a guess is right.
  const digest = (text) => crypto.subtle.digest("SHA-256", new TextEncoder().encode(text));
  return (
    Boolean(env.TOKEN && given) && crypto.subtle.timingSafeEqual(await digest(given), await digest(env.TOKEN))
  );
}

export class Repository {
  constructor({ storage }, env) {
    const backend = env.BUCKET ? r2Backend(env.BUCKET) : sqliteBackend(storage.sql);
    const host = backendHost(backend, { cache, localCacheSize: 8 * MIB });
    const git = createServer({
      ...hostHooks(host, { create: true, initialBranch: "main" }),
      ...LIMITS,
      authenticate: async (login) => (await isToken(login.token ?? login.password, env)) && "owner",
      onRequest: ({ name, error }) =>
        error && !["auth", "not-found"].includes(error.code) && console.error(name, error),
      onUpkeep: ({ name, error }) => error && console.error(name, error),
    });
    const lfs = createLfsServer(git, { maxFileSize: LIMITS.maxPackSize });
    this.handle = createFetchHandler(git, { endpoints: [lfs.endpoint] });
  }

  fetch(request) {
    return this.handle(request);
  }
}

export default {
  fetch(request, env) {
    const name = /^\/([\w./-]+?)(?:\.git)?\/(?:info\/|git-\w+-pack$)/.exec(
      new URL(request.url).pathname,
    )?.[1];
    if (!name) return new Response("Not found\n", { status: 404 });
    return env.REPOSITORIES.get(env.REPOSITORIES.idFromName(name)).fetch(request);
  },
};
