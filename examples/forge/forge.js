// A small forge: git over HTTP, pages to read a repository, and a merge button that obeys branch protection.
//
//   node examples/forge/forge.js [<directory> | sqlite:<file>] [<port>]
//
// Anyone may read. `developer` and `maintainer` may push, and only `maintainer` may change main. Their passwords are
// DEVELOPER_PASSWORD and MAINTAINER_PASSWORD, or else are made up and printed. A first push makes a repository.
import { createHash, randomUUID } from "node:crypto";
import { mkdirSync } from "node:fs";
import { serve } from "@hono/node-server";
import { createFetchHandler } from "@packwire/transport-http";
import { Hono } from "hono";
import { csrf } from "hono/csrf";
import { HTTPException } from "hono/http-exception";
import { secureHeaders } from "hono/secure-headers";
import { stream } from "hono/streaming";
import { auth } from "hono/utils/basic-auth";
import { isGitError, Repository } from "packwire";
import { createServer, openHost } from "packwire/node";
import * as pages from "./pages.js";

const [location = "repositories", port = "8418"] = process.argv.slice(2);
const PAGE_SIZE = 50;
const LARGEST_SHOWN = 2 ** 20;
const STATUSES = {
  auth: 401,
  forbidden: 403,
  "not-found": 404,
  "unknown-revision": 404,
  "stale-ref": 409,
  busy: 503,
  io: 500,
};

// Looking up a hash takes the same time however much of a guess is right.
const hashed = (...parts) => createHash("sha256").update(JSON.stringify(parts)).digest("hex");
const users = new Map();
for (const name of ["developer", "maintainer"]) {
  const given = process.env[`${name.toUpperCase()}_PASSWORD`];
  const password = given || randomUUID();
  if (!given) console.log(`${name}'s password is ${password}`);
  users.set(hashed(name, password), { name, email: `${name}@forge.example` });
}

if (!/^\w\w+:/.test(location)) mkdirSync(location, { recursive: true });
const located = await openHost(location, { purpose: "write" });
const git = createServer({
  ...(await located.hooks({ create: true, initialBranch: "main" })),
  authenticate: ({ username, password }) => users.get(hashed(username, password)),
  authorize: ({ user, access }) => access === "read" || user !== undefined,
  // The policy is written once. Pushes and the merge button both pass through it.
  protectedRefs: ["refs/heads/main"],
  update: ({ user }, { name }) =>
    name !== "refs/heads/main" || user.name === "maintainer" || "only a maintainer may change main",
});

/** Who asks for which repository. */
function requestOf({ req }) {
  const basic = auth(req.raw);
  const user = basic && users.get(hashed(basic.username, basic.password));
  return { path: req.param("name"), transport: "http", user, signal: req.raw.signal };
}

/** A page about a revision and a path, from the repository as its reader may see it. */
const page = (render) => (c) =>
  git.read(requestOf(c), async (store) => {
    const at = {
      name: c.req.param("name"),
      rev: c.req.query("rev") ?? "HEAD",
      path: c.req.query("path") ?? "",
    };
    return c.html(await render(await Repository.from(store), at, c.req.query()));
  });

async function take(items, most = Infinity) {
  const taken = [];
  for await (const item of items) if (taken.push(item) === most) break;
  return taken;
}

/** Undefined for a file that is binary or too large to show. */
async function textOf(repository, { rev, path }) {
  const files = await repository.files(rev);
  const stat = await files.lstat(path);
  if (stat.isSymbolicLink()) return files.readlink(path);
  const text = stat.size > LARGEST_SHOWN ? undefined : await files.readFile(path, "utf8");
  return text?.includes("\0") ? undefined : text;
}

const app = new Hono();
const handleGit = createFetchHandler(git);
app.all("/:name{[^/]+\\.git}/*", (c) => handleGit(c.req.raw));
app.use(csrf(), secureHeaders({ contentSecurityPolicy: { defaultSrc: ["'none'"], styleSrc: ["'self'"] } }));
app.get("/style.css", (c) => c.body(pages.style, 200, { "content-type": "text/css" }));
app.get("/", async (c) => c.html(pages.home(await located.host.list())));

app.get(
  "/:name/tree",
  page(async (repository, at) => {
    const names = (await repository.refs.list({ prefix: "refs/heads/" })).map(({ name }) => name);
    if (names.length === 0) return pages.tree(at, [], []);
    const entries = await take(repository.lastModified({ revision: at.rev, directory: at.path }));
    const counts = await repository.aheadBehind("HEAD", names);
    return pages.tree(
      at,
      entries,
      names.map((rev, index) => ({ rev, ...counts[index] })),
    );
  }),
);

app.get(
  "/:name/file",
  page(async (repository, at) => pages.file(at, await textOf(repository, at))),
);

app.get(
  "/:name/blame",
  page(async (repository, at) => {
    if ((await textOf(repository, at)) === undefined) return pages.file(at, undefined);
    return pages.blame(at, await take(repository.blame(at.path, { revision: at.rev })));
  }),
);

app.get(
  "/:name/history",
  page(async (repository, at, query) => {
    const skip = Math.max(Number.parseInt(query.skip, 10) || 0, 0);
    const commits = at.path
      ? repository.fileHistory(at.path, { revisions: [at.rev] })
      : repository.log(at.rev);
    const found = (await take(commits, skip + PAGE_SIZE + 1)).slice(skip);
    return pages.history(at, found.slice(0, PAGE_SIZE), found.length > PAGE_SIZE && skip + PAGE_SIZE);
  }),
);

app.get(
  "/:name/compare",
  page(async (repository, at, { base = "main" }) => {
    const head = await repository.resolve(`${at.rev}^{commit}`);
    const preview = await repository.mergeInto(base, head, { preview: true });
    const commits = await take(repository.log([head, `^${preview.before}`]), PAGE_SIZE);
    const changes = await repository.diff({
      from: await repository.mergeBase(preview.before, head),
      to: head,
    });
    const files = await Promise.all(
      changes.slice(0, PAGE_SIZE).map(async (change) => ({ ...change, ...(await change.hunks()) })),
    );
    return pages.comparison(at, {
      base,
      head,
      preview,
      commits,
      files,
      hidden: changes.length - files.length,
    });
  }),
);

app.post("/:name/merge", async (c) => {
  const { base, rev, head, method } = Object.fromEntries(new URLSearchParams(await c.req.text()));
  const request = requestOf(c);
  const message = `Merge ${pages.shortName(rev)} into ${base}`;
  const outcome = await git.write(request, async (draft) =>
    (await Repository.from(draft)).mergeInto(base, rev, {
      method,
      message,
      expectedSource: head,
      author: request.user,
    }),
  );
  if (!outcome.ok) return c.html(pages.failure(outcome.messages.join("\n")), 409);
  return c.redirect(pages.link("history", { name: request.path, rev: `refs/heads/${base}` }), 303);
});

app.get("/:name/archive", async (c) => {
  const request = requestOf(c);
  const read = (use) => git.read(request, async (store) => use(await Repository.from(store)));
  const id = await read((repository) => repository.resolve(`${c.req.query("rev") ?? "HEAD"}^{commit}`));
  c.header("content-type", "application/gzip");
  c.header("content-disposition", `attachment; filename="${id.slice(0, 12)}.tar.gz"`);
  return stream(c, (body) =>
    read(async (repository) => {
      for await (const bytes of repository.archive(id, { format: "tar.gz", signal: request.signal }))
        await body.write(bytes);
    }),
  );
});

app.onError((error, c) => {
  if (error instanceof HTTPException) return error.getResponse();
  const status = isGitError(error) ? (STATUSES[error.code] ?? 400) : 500;
  if (status === 500) console.error(error);
  if (status === 401) c.header("www-authenticate", 'Basic realm="forge"');
  return c.html(pages.failure(status === 500 ? "Something went wrong." : error.message), status);
});

// A large push may take longer than Node's five minutes.
const serverOptions = { requestTimeout: 0 };
serve({ fetch: app.fetch, hostname: "127.0.0.1", port: Number(port), serverOptions }, (address) =>
  console.log(`listening http://127.0.0.1:${address.port}`),
);
