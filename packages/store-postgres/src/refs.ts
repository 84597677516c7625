import { compareText, concatBytes, decodeText, encodeText, GitError, quote } from "@packwire/bytes";
import type { ObjectId } from "@packwire/oid";
import { decodeReflog, encodeReflogEntry, type NameRange } from "@packwire/refs";
import type { PackedObjectStore, RefBackend, RefChanges, RefLock, StoredRef } from "@packwire/store";
import { type Database, Lock, type Query, takeLockToWrite, toBuffer } from "./database.ts";

interface Row {
  readonly name: Uint8Array;
  readonly id: ObjectId | null;
  readonly peeled: ObjectId | null;
  readonly target: Uint8Array | null;
}

function toStoredRef({ name, id, peeled, target }: Row): StoredRef {
  return {
    name: decodeText(name),
    value: id ? { id } : { target: decodeText(target!) },
    ...(peeled && { peeled }),
  };
}

/** An index's entry has room for about 2,700 bytes, and a notification for 8,000. */
const LONGEST_NAME = 1024;

/** A scan holds no connection between its pages, so a slow reader keeps nobody waiting. */
const PAGE_SIZE = 5000;

/** One value for the whole page, since the driver takes far longer over a row than over its bytes. */
const PAGE_QUERY = `
  select string_agg(line, e'\\n') as lines from (
    select concat_ws(' ', encode(name, 'escape'), id, peeled, '>' || encode(target, 'escape')) as line
    from unnest($2::bytea[], $3::bytea[]) as r (low, high) cross join lateral
      packwire.first_refs($1, low, high, ${PAGE_SIZE}) s order by name limit ${PAGE_SIZE}
  ) page`;

/** A ref's name has no space or backslash, so all that is escaped is the bytes outside ASCII. */
function decodePage(lines: string): StoredRef[] {
  const text = lines.includes("\\")
    ? decodeText(
        encodeText(
          lines.replace(/\\(\d{3})/g, (_, octal) => String.fromCharCode(0xdc00 | Number.parseInt(octal, 8))),
        ),
      )
    : lines;
  return text.split("\n").map((line) => {
    const first = line.indexOf(" ");
    const second = line.indexOf(" ", first + 1);
    const name = line.slice(0, first);
    if (line[first + 1] === ">") return { name, value: { target: line.slice(first + 2) } };
    if (second < 0) return { name, value: { id: line.slice(first + 1) as ObjectId } };
    return {
      name,
      value: { id: line.slice(first + 1, second) as ObjectId },
      peeled: line.slice(second + 1) as ObjectId,
    };
  });
}

async function applyChanges(
  query: Query,
  repository: number,
  { refs, clearedLogs, logs }: RefChanges,
): Promise<void> {
  const names = refs.map(({ name }) => toBuffer(name));
  const ids = refs.map(({ value }) => (value && "id" in value ? value.id : null));
  const targets = refs.map(({ value }) => (value && "target" in value ? toBuffer(value.target) : null));
  if (refs.length > 0) {
    await query(
      "delete from packwire.stored_refs where repository = $1 and name = any ($2::bytea[])",
      repository,
      names,
    );
    await query(
      `insert into packwire.stored_refs select $1, * from unnest($2::bytea[], $3::text[], $4::text[], $5::bytea[]) as r (name, id, peeled, target)
       where id is not null or target is not null`,
      ...[repository, names, ids, refs.map(({ peeled }) => peeled ?? null), targets],
    );
    await query(
      `select pg_notify('packwire_refs', json_build_object('repository', r.name, 'name', packwire.as_text(c.name), 'old', c.old, 'new', c.new)::text)
       from packwire.repositories r, unnest($2::bytea[], $3::text[], $4::text[]) as c (name, old, new) where r.id = $1`,
      ...[repository, names, refs.map(({ oldId }) => oldId ?? null), ids],
    );
  }
  if (clearedLogs.length > 0)
    await query(
      "delete from packwire.reflogs where repository = $1 and name = any ($2::bytea[])",
      repository,
      clearedLogs.map(toBuffer),
    );
  if (logs.length > 0) {
    await query(
      "insert into packwire.reflogs (repository, name, line) select $1, * from unnest($2::bytea[], $3::bytea[])",
      ...[
        repository,
        logs.map(({ name }) => toBuffer(name)),
        logs.map(({ entry }) => toBuffer(encodeReflogEntry(entry))),
      ],
    );
  }
}

/** One repository's refs. A transaction holds an advisory lock on all of them. `onCommit` hears that one has been made. */
export function postgresRefs(
  database: Database,
  repository: number,
  objects: PackedObjectStore,
  onCommit: () => void,
): RefBackend {
  const { hash } = objects;

  async function select(query: Query, text: string, ...values: unknown[]): Promise<StoredRef[]> {
    const rows = await query<Row>(text, repository, ...values);
    objects.expectNewPacks();
    return rows.map(toStoredRef);
  }

  const readers = (query: Query): Pick<RefLock, "read" | "readLog"> => ({
    read: (names) =>
      select(
        query,
        "select * from packwire.stored_refs where repository = $1 and name = any ($2::bytea[])",
        names.map(toBuffer),
      ),
    async readLog(name) {
      const rows = await query<{ line: Uint8Array }>(
        "select line from packwire.reflogs where repository = $1 and name = $2 order by position",
        repository,
        toBuffer(name),
      );
      return decodeReflog(concatBytes(rows.map(({ line }) => line)), hash);
    },
  });

  async function lock(): Promise<RefLock> {
    const { query, commit, end } = await database.begin();
    try {
      await takeLockToWrite(query, Lock.refs, repository);
    } catch (error) {
      await end();
      throw error;
    }
    return {
      ...readers(query),
      async findBelow(names) {
        const long = names.find((name) => encodeText(name).length > LONGEST_NAME);
        if (long)
          throw new GitError("invalid-ref-name", `${quote(long)} is longer than ${LONGEST_NAME} bytes`);
        // The digit zero is the next character after a slash.
        const [found] = await select(
          query,
          `select s.* from unnest($2::bytea[]) as n (name) cross join lateral (
             select * from packwire.stored_refs s where repository = $1 and s.name > n.name || '/'::bytea and s.name < n.name || '0'::bytea limit 1
           ) s limit 1`,
          names.map(toBuffer),
        );
        return found?.name;
      },
      async withLogs(names) {
        const rows = await query<{ name: Uint8Array }>(
          "select n.name from unnest($2::bytea[]) as n (name) where exists (select from packwire.reflogs l where repository = $1 and l.name = n.name)",
          repository,
          names.map(toBuffer),
        );
        return rows.map(({ name }) => decodeText(name));
      },
      commit: (changes) => applyChanges(query, repository, changes).then(commit).then(onCommit),
      release: end,
    };
  }

  async function* scan(ranges: readonly NameRange[]): AsyncIterable<StoredRef[]> {
    for (let left = ranges; ; ) {
      const [page] = await database.query<{ lines: string | null }>(
        PAGE_QUERY,
        repository,
        left.map(({ from }) => toBuffer(from)),
        left.map(({ to }) => toBuffer(to)),
      );
      objects.expectNewPacks();
      const refs = page?.lines ? decodePage(page.lines) : [];
      yield refs;
      if (refs.length < PAGE_SIZE) return;
      const next = `${refs.at(-1)!.name}\0`;
      left = left.map((range) => (compareText(range.from, next) < 0 ? { ...range, from: next } : range));
    }
  }

  return {
    ...readers(database.query),
    lock,
    scan,
    list: (prefix) =>
      select(
        database.query,
        "select * from packwire.stored_refs where repository = $1 and name between $2 and $3 order by name",
        toBuffer(prefix),
        toBuffer(prefix + "\udcff".repeat(LONGEST_NAME)),
      ),
    // Rows are as quick to read as they will ever be.
    compact: async () => {},
  };
}
