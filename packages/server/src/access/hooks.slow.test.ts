import { randomBytes } from "node:crypto";
import { readdirSync, readFileSync, rmSync, statSync } from "node:fs";
import { describe, expect, test, vi } from "vitest";
import { commitFiles, refsOf, workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitAsync, packwire, runGit, runPackwire } from "../../../../test/support/git.ts";
import { hasLfs, startGuarded } from "../../../../test/support/guarded-server.ts";
import { ahead, host, pkt, post } from "../../../../test/support/hosting.ts";
import { hasPostgres, usePostgres } from "../../../../test/support/postgres-hosting.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const postgres = usePostgres();

const ACCESS = `[repository "team/*"]
write = ann, bob
protect = main, refs/tags/*
[repository "team/site"]
read = @anyone
protect = live
maintainers = ann
[repository "private/*"]
write = ann
[repository "private/shown"]
read = bob
`;

const ok = { status: 0 };
const refusal = (text) => ({ status: expect.toSatisfy(Boolean), stderr: expect.stringContaining(text) });

describe.for([
  ["a directory", "sha1", async () => tempDir()],
  ["PostgreSQL", "sha1", async () => (await postgres.createDatabase()).url],
  ["a backend", "sha256", async () => "memory:"],
])("in %s", ([kind, hash, locate]) => {
  test.skipIf(kind === "PostgreSQL" && !hasPostgres).each(["http", "ssh"])(
    "the access file holds over %s",
    async (scheme) => {
      const server = await startGuarded(await locate(), ACCESS);
      const [ann, bob] = [server.as("ann", scheme), server.as("bob", scheme)];
      const work = workTreeWith({ a: "1" }, hash);
      commitFiles(work, { a: "2" });
      for (const name of ["team/site", "private/shown", "private/secret"])
        expect(await ann(work, `push @/${name} main main:live main:topic main~:refs/tags/v1`)).toMatchObject(
          ok,
        );

      const said = async (client, name) =>
        (await client(work, `ls-remote @/private/${name}`)).stderr.replaceAll(name, "…");
      expect(await said(bob, "secret")).toContain("is not allowed");
      for (const client of [bob, server.as(undefined, "http"), server.as(undefined, "git")])
        expect(await said(client, "secret")).toBe(await said(client, "absent"));
      for (const other of ["http", "git"])
        expect(await server.as(undefined, other)(work, "ls-remote @/team/site")).toMatchObject(ok);
      expect(await bob(tempDir(), "clone @/private/shown .")).toMatchObject(ok);
      for (const name of ["private/shown", "private/new", "team"])
        expect(await bob(work, `push @/${name} main:other`)).toMatchObject(refusal("write access"));

      for (const ending of ["", ".git", "/.git", ".git/.git/"]) {
        expect(await bob(work, `ls-remote @/private/secret${ending}`)).toMatchObject(
          refusal("is not allowed"),
        );
        expect(await ann(work, `push @/team/site${ending} +main~:main`)).toMatchObject(
          refusal("cannot be force-pushed"),
        );
      }
      commitFiles(work, { a: "3" });
      const { stderr } = await bob(work, "push @/team/site main main:live +main~2:topic +main:refs/tags/v1");
      expect(stderr.match(/\S+ \(protected.*/g).sort()).toEqual([
        "live (protected: you may not push to it)",
        "v1 (protected: it cannot be moved)",
      ]);
      expect(await ann(work, "push @/team/site :live :topic")).toMatchObject(
        refusal("live (protected: it cannot be deleted)"),
      );
      expect(await ann(work, "push @/team/site main:live")).toMatchObject(ok);
      const [tip, first] = ["main", "main~2"].map((name) => git(work, ["rev-parse", name]));
      expect((await ann(work, "ls-remote --refs @/team/site")).stdout).toBe(
        `${tip}\trefs/heads/live\n${tip}\trefs/heads/main\n${first}\trefs/tags/v1\n`,
      );
      expect(await bob(work, "push @/team/new main")).toMatchObject(ok);
    },
  );
});

test("no second name for a protected ref moves it", async () => {
  const work = ahead();
  const inner = "refs/namespaces/n/refs/heads/main";
  for (const namespace of [undefined, "n"]) {
    const { path, url } = await host({
      protectedRefs: ["refs/heads/main"],
      denyDeleteCurrent: false,
      namespace,
    });
    git(path, ["update-ref", inner, "main"]);
    git(path, ["symbolic-ref", "refs/heads/alias", "refs/heads/main"]);
    git(path, ["symbolic-ref", "refs/namespaces/n/refs/heads/alias", inner]);
    const before = refsOf(path);
    for (const name of ["refs/heads/main", "refs/heads/alias", ...(namespace ? [] : [inner])])
      for (const source of ["+main~3", ""])
        expect(await runGit(work, ["push", url, `${source}:${name}`])).toMatchObject(refusal("protected"));
    const zero = "0".repeat(40);
    expect(
      (await post(url, "receive-pack", pkt(`${zero} ${zero} refs/heads/main\0report-status`, 0))).text,
    ).toContain("protected");
    expect(refsOf(path)).toEqual(before);
    await gitAsync(work, ["push", url, "main:refs/heads/alias"]);
  }
});

test("an edit counts at once, and a bad one closes everything until it is mended", async () => {
  const server = await startGuarded(tempDir(), ACCESS);
  const [ann, work] = [server.as("ann"), workTreeWith({ a: "1" })];
  expect(await ann(work, "push @/team/site main")).toMatchObject(ok);
  writeFiles(server.files, { access: ACCESS.replace("protect = main", "protetc = main") });
  for (const client of [ann, server.as("ann", "ssh"), server.as(undefined, "git")])
    expect(await client(work, "ls-remote @/team/site")).toMatchObject(refusal("internal server error"));
  await vi.waitFor(() => expect(server.log).toMatch(/line 3 of '.*access': 'protetc' is not known/));
  for (const args of [
    ["check-access", "access"],
    ["serve", ".", "--http", "0", "--access", "access"],
  ])
    expect(await runPackwire(server.files, args)).toMatchObject(refusal("line 3 of 'access'"));
  rmSync(`${server.files}/access`);
  expect(await ann(work, "ls-remote @/team/site")).toMatchObject(refusal("internal server error"));
  writeFiles(server.files, { access: '[repository "*"]\nread = ann' });
  expect(await ann(work, "ls-remote @/team/site")).toMatchObject(ok);
  expect(await ann(work, "push @/team/site main:other")).toMatchObject(refusal("write access"));
  expect(
    JSON.parse((await packwire(server.files, ["check-access", "access", "team/site.git", "ann"])).stdout)
      .access,
  ).toBe("read");
});

test("a token gives what it names and its user has, until it is revoked", async () => {
  const server = await startGuarded(tempDir(), ACCESS);
  const work = workTreeWith({ a: "1" });
  const tokens = [
    await server.token("bob", "team/a", "private/*", "--write"),
    await server.token("ann", "team/*", "--expires", "1h"),
    await server.token("gone", "*"),
  ];
  const [writer, reader, stranger] = tokens.map((token) => server.as("ann", "http", token));
  expect(statSync(`${server.files}/secret`).mode & 0o777).toBe(0o600);
  expect(await writer(work, "push @/team/a.git main")).toMatchObject(ok);
  expect(await writer(work, "push @/team/b main")).toMatchObject(refusal("does not give write access"));
  expect(await writer(work, "push @/private/a main")).toMatchObject(refusal("is not allowed"));
  expect(await reader(tempDir(), "clone @/team/a .")).toMatchObject(ok);
  expect(await reader(work, "push @/team/a main:other")).toMatchObject(refusal("does not give write access"));
  expect(await stranger(work, "ls-remote @/team/a")).toMatchObject(refusal("not a user here"));
  expect(await server.as(tokens[1], "http", "x")(work, "ls-remote @/team/a")).toMatchObject(ok);
  await gitAsync(work, [
    "-c",
    `http.extraHeader=Authorization: Bearer ${tokens[1]}`,
    "ls-remote",
    `${server.http}/team/a`,
  ]);

  const { id } = JSON.parse(
    (await packwire(server.files, ["token", "secret", "--show"], { input: tokens[0] })).stdout,
  );
  const secret = readFileSync(`${server.files}/secret`);
  writeFiles(server.files, {
    access: `${ACCESS}[access]\nrevoke = ${id}`,
    secret: `${"n".repeat(32)}\n${secret}`,
  });
  expect(await writer(work, "ls-remote @/team/a")).toMatchObject(refusal("revoked"));
  expect(await reader(work, "ls-remote @/team/a")).toMatchObject(ok);
  writeFiles(server.files, { secret: "n".repeat(32) });
  expect(await reader(work, "ls-remote @/team/a")).toMatchObject(refusal("not one of this server's"));
  await server.close("SIGTERM");
  expect(server.log).toContain('"user":"bob"');
  for (const token of tokens) expect(server.log).not.toContain(token.slice(10, 40));
});

test.runIf(hasLfs)("large files follow the same rules, with passwords, keys and tokens", async () => {
  const root = tempDir();
  const server = await startGuarded(root, ACCESS);
  const [work, content] = [workTreeWith({ a: "1" }), randomBytes(10_000)];
  const withToken = async (...args) => server.as("x", "http", await server.token(...args));
  const [writer, reader] = [
    await withToken("ann", "private/*", "--write"),
    await withToken("ann", "private/*"),
  ];
  writeFiles(work, { "a.bin": content });
  for (const line of ["add a.bin", "commit -m large"]) await writer(work, line);
  const denied = [reader, server.as("bob"), server.as("bob", "ssh")];
  for (const client of denied)
    expect(await client(work, "lfs push @/private/shown main")).toMatchObject(refusal("write access"));
  expect(readdirSync(root)).toEqual([]);
  for (const name of ["shown", "secret"])
    for (const command of ["lfs push", "push"])
      expect(await writer(work, `${command} @/private/${name} main`)).toMatchObject(ok);
  for (const client of denied) {
    const clone = tempDir();
    expect(await client(clone, "clone -b main @/private/shown .")).toMatchObject(ok);
    expect(readFileSync(`${clone}/a.bin`).equals(content)).toBe(true);
  }
  const id = /sha256:(\w+)/.exec(git(work, ["show", "main:a.bin"]))[1];
  for (const [method, name] of [
    ["GET", "secret.git"],
    ["GET", "absent"],
    ["PUT", "shown/.git"],
  ]) {
    const init = {
      method,
      headers: { authorization: `Basic ${btoa("bob:bob")}` },
      body: method === "PUT" ? content : undefined,
    };
    expect((await fetch(`${server.http}/private/${name}/info/lfs/objects/${id}`, init)).status).toBe(403);
  }
});

test("a flood of wrong passwords is turned away while others are served", async () => {
  const server = await startGuarded(tempDir(), ACCESS);
  const [ann, work] = [server.as("ann"), workTreeWith({ a: "1" })];
  expect(await ann(work, "push @/team/a main")).toMatchObject(ok);
  const answers = [];
  for (let count = 0; count < 100; count++)
    fetch(`${server.http}/team/a/info/refs?service=git-upload-pack`, {
      headers: { authorization: `Basic ${btoa(`bob:${count}`)}` },
    }).then(
      ({ status, headers }) => answers.push([status, headers.get("retry-after")]),
      () => {},
    );
  await vi.waitFor(() => expect(answers).toContainEqual([503, "5"]), 30_000);
  for (const client of [
    ann,
    server.as("bob", "ssh"),
    server.as("bob", "http", await server.token("bob", "*")),
  ])
    expect(await client(tempDir(), "clone @/team/a .")).toMatchObject(ok);
  expect(answers.filter(([status]) => status === 401).length).toBeLessThan(30);
});
