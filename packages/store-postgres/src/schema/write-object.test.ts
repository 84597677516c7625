import { createHash, randomBytes } from "node:crypto";
import { readFileSync } from "node:fs";
import { hashAlgorithms, hashObject } from "@packwire/oid";
import { postgresHooks } from "@packwire/store-postgres";
import { maintainHost } from "@packwire/upkeep";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { expectSound, refsOf, workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitBytes, gitInit, objectsOf } from "../../../../test/support/git.ts";
import { ordinaryHistory } from "../../../../test/support/histories.ts";
import { pkt, post } from "../../../../test/support/hosting.ts";
import { hasPostgres, hostIn, mirrorOf, usePostgres } from "../../../../test/support/postgres-hosting.ts";
import { toArray } from "../../../../test/support/properties.ts";
import { excludeWriters } from "../holds.ts";

const server = usePostgres();
const PERSON = "Ann <ann@example.com> 1700000000 +0100";
const MAIN = "refs/heads/main";

const writerOn =
  (sql, name = "r") =>
  async (type, content) =>
    (
      await sql("select packwire.write_object($1, $2, $3) as id", name, type, content && Buffer.from(content))
    )[0].id;
const entry = (mode, name, id) => Buffer.concat([Buffer.from(`${mode} ${name}\0`), Buffer.from(id, "hex")]);
const commitOf = (tree) => `tree ${tree}\nauthor ${PERSON}\ncommitter ${PERSON}\n\nFrom SQL\n`;

/** The repository `r`. `begin` opens a transaction on a connection of its own. */
async function prepared(options) {
  const hosted = await hostIn(server);
  const store = await hosted.host.create("r", { initialBranch: "main", ...options });
  onTestFinished(() => store.close());
  async function begin() {
    const client = await hosted.pool.connect();
    onTestFinished(() => client.release(true));
    const sql = async (text, ...values) => (await client.query(text, values)).rows;
    await sql("begin");
    return { sql, write: writerOn(sql) };
  }
  return { ...hosted, store, begin, write: writerOn(hosted.sql) };
}

describe.skipIf(!hasPostgres).each(hashAlgorithms)("%s", (hash) => {
  test("objects get git's ids, in packs that git indexes alike, and are served once a ref names them", async () => {
    const { write, sql, store, base } = await prepared({ hash });
    const source = ordinaryHistory(hash);
    for (const { id, type, content } of objectsOf(source)) expect(await write(type, content)).toBe(id);
    const tips = git(source, ["for-each-ref", "--format=%(refname) %(objectname)"]).split("\n");
    await store.refs.update(
      tips.map((line) => line.split(" ")).map(([name, id]) => ({ name, value: { id } })),
    );
    const mirror = await mirrorOf(`${base}/r`);
    expect(refsOf(mirror)).toBe(refsOf(source));
    expectSound(mirror);
    await vi.waitFor(
      async () => expect(await sql("select from packwire.files('r', 'main')")).not.toEqual([]),
      10_000,
    );

    const scratch = gitInit(hash, "--bare");
    for (const size of [0, 15, 16, 65_535, 65_536, 131_070]) {
      const content = randomBytes(size);
      const id = await write("blob", content);
      const [{ pack, index, back }] = await sql(
        `select packwire.read_range(file, 0, size) as pack, packwire.read_range(file, size, index_size) as index,
           packwire.read_object('r', $1) as back from packwire.packs order by file desc limit 1`,
        id,
      );
      const name = git(scratch, ["index-pack", "--stdin"], { input: pack }).slice("pack\t".length);
      expect([
        id,
        readFileSync(`${scratch}/objects/pack/pack-${name}.idx`).equals(index),
        back.equals(content),
      ]).toEqual([hashObject("blob", content, hash), true, true]);
    }
  });

  test("what git would call malformed is refused", async () => {
    const { write, sql } = await prepared({ hash });
    const id = hashObject("blob", Buffer.from("x"), hash);
    const tree = (...entries) => [
      "tree",
      Buffer.concat(entries.map((text) => entry(...text.split("|"), id))),
    ];
    const tag = `object ${id}\ntype blob\ntag v\ntagger ${PERSON}\n\n`;
    const cases = [
      ...["", ".", "..", "a/b", ".GiT", "git~1", ".git. ", ".g\u200cit", "a\\.git", "a".repeat(4097)].map(
        (name) => tree(`100644|${name}`),
      ),
      ...["040000|a", "100664|a", "120000|.gitmodules", "120000|GI7EB~10"].map((text) => tree(text)),
      tree("100644|b", "100644|a"),
      tree("40000|a", "100644|a.b"),
      tree("100644|a", "100644|a.b", "40000|a"),
      ["tree", entry("100644", "a", id.slice(2))],
      ["tree", entry("100644", "a", "0".repeat(id.length))],
      ["tree", "100644 a"],
      ...[
        ["tree ", "tree 0"],
        [/author.*\n/, ""],
        [" <", "<"],
        ["+0100", "+1"],
        [" 17", " 017"],
        ["SQL", "\0"],
        [/\n\n.*/s, "\nx"],
      ].map((change) => ["commit", commitOf(id).replace(...change)]),
      ...[
        ["blob", "file"],
        [/tagger.*\n/, ""],
        ["\n\n", "\n more\n\n"],
      ].map((change) => ["tag", tag.replace(...change)]),
    ];
    for (const [type, content] of cases)
      await expect(write(type, content), String(content)).rejects.toMatchObject({
        code: "22000",
        message: expect.stringContaining(`the ${type} is malformed: `),
      });
    expect(await sql("select from packwire.stored_files")).toEqual([]);
    const sound = [
      tree(),
      tree("100644|.gitmodules", "100644|a.b", "40000|a", "120000|é\\"),
      ["tag", tag],
      ["commit", commitOf(id)],
    ];
    for (const [type, content] of sound)
      expect(await write(type, content)).toBe(hashObject(type, Buffer.from(content), hash));
  });
});

describe.skipIf(!hasPostgres)("write_object", () => {
  test("a bad argument is named", async () => {
    const { write, sql } = await prepared();
    await expect(writerOn(sql, "other")("blob", "x")).rejects.toThrow(
      "the repository 'other' does not exist",
    );
    await expect(write("file", "x")).rejects.toThrow("'file' is not a type of object");
    await expect(write("blob", null)).rejects.toThrow("cannot be null");
    await expect(write("blob", Buffer.alloc(2 ** 24 + 1))).rejects.toThrow("over 16 MiB");
  });

  test("a rollback leaves nothing, writers of one object do not wait, and the next request finds it", async () => {
    const { begin, sql, host, store } = await prepared();
    const hooks = postgresHooks(host);
    onTestFinished(hooks.close);
    async function isServed(id) {
      const served = await hooks.repository({ name: "r", transport: "http" });
      return served.objects.has(id).finally(() => hooks.releaseRepository(served));
    }
    const [undone, first, second] = [await begin(), await begin(), await begin()];
    const id = await undone.write("blob", "x");
    expect([await first.write("blob", "x"), await second.write("blob", "x")]).toEqual([id, id]);
    await undone.sql("rollback");
    expect([await sql("select from packwire.stored_files"), await isServed(id)]).toEqual([[], false]);
    await first.sql("commit");
    expect(await isServed(id)).toBe(true);
    await second.sql("commit");
    expect(await toArray(store.objects.list())).toEqual([id]);
  });

  test("upkeep packs objects, and prunes those that are unreachable and old", async () => {
    const { write, sql, host, store, base, begin } = await prepared();
    const [kept, stale, renewed] = [
      await write("blob", "kept"),
      await write("blob", "stale"),
      await write("blob", "renewed"),
    ];
    const commit = await write("commit", commitOf(await write("tree", entry("100644", "file", kept))));
    await store.refs.update([{ name: MAIN, value: { id: commit } }]);
    await sql("update packwire.packs set arrived_at = now() - interval '2 days'");

    const open = await begin();
    await open.write("blob", "renewed");
    expect(await excludeWriters(sql, store.id)).toBe(false);
    await open.sql("commit");
    expect(await excludeWriters(sql, store.id)).toBe(true);

    await toArray(maintainHost(host, { prune: new Date(Date.now() - 86_400_000) }));
    const read = async (object) =>
      (await sql("select packwire.read_object('r', $1) as content", object))[0].content?.toString();
    expect(await Promise.all([kept, stale, renewed].map(read))).toEqual(["kept", undefined, "renewed"]);
    expect(await sql("select from packwire.repository_packs")).toHaveLength(2);
    expect(git(await mirrorOf(`${base}/r`), ["show", "main:file"])).toBe("kept");
  });

  test("a push cannot name a commit whose tree lacks a file", async () => {
    const { write, base } = await prepared();
    const source = workTreeWith({ file: "x" });
    const [blob, others] = [
      git(source, ["rev-parse", "HEAD:file"]),
      objectsOf(source).filter(({ type }) => type !== "blob"),
    ];
    for (const { type, content } of others) await write(type, content);
    const line = `${"0".repeat(40)} ${git(source, ["rev-parse", "HEAD"])} ${MAIN}\0report-status`;
    const empty = gitBytes(source, ["pack-objects", "--stdout"]);
    const push = async () => (await post(`${base}/r`, "receive-pack", pkt(line, 0, empty))).text;
    expect(await push()).toContain(`ng ${MAIN}`);
    expect(await write("blob", "x")).toBe(blob);
    expect(await push()).toContain(`ok ${MAIN}`);
  });

  test("a guessed hash stays once an object is being written in it", async () => {
    const { begin, host, sql } = await prepared({ provisional: "hash" });
    const open = await begin();
    await open.write("blob", "x");
    const settling = host.settleHash("r", "sha256");
    await vi.waitFor(
      async () => expect(await sql("select from pg_locks where not granted")).toHaveLength(1),
      10_000,
    );
    await open.sql("commit");
    await settling;
    expect(await sql("select hash from packwire.repositories")).toEqual([{ hash: "sha1" }]);
  });

  test("a writer needs one grant, and SHA-1 is the same with pgcrypto as without", async () => {
    const { sql, begin, store } = await prepared();
    const samples = Array.from({ length: 130 }, (_, size) => randomBytes(size));
    const sums = await sql(
      "select encode(packwire.hash_bytes(data, 'sha1'), 'hex') as sum from unnest($1::bytea[]) data",
      samples,
    );
    expect(sums).toEqual(samples.map((data) => ({ sum: createHash("sha1").update(data).digest("hex") })));

    await sql(`create schema "odd name"; create extension pgcrypto schema "odd name"; drop function packwire.plain_sha1;
      create role app; grant usage on schema packwire to app`);
    const [refused, granted] = [await begin(), await begin()];
    for (const session of [refused, granted]) await session.sql("set role app");
    await expect(refused.write("blob", "x")).rejects.toThrow("permission denied for function");
    await sql("grant execute on function packwire.write_object to app");
    const content = randomBytes(1_100_000);
    const id = await granted.write("blob", content);
    await granted.sql("commit");
    expect([id, content.equals((await store.objects.read(id)).content)]).toEqual([
      hashObject("blob", content, "sha1"),
      true,
    ]);
    await expect(granted.sql("delete from packwire.chunks")).rejects.toThrow("permission denied");
  });
});
