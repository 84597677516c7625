import { compareText, decodeText, escapeControls, GitError, quote } from "@packwire/bytes";
import { decodeCommit, decodeTree, FileMode, typeOfMode } from "@packwire/object";
import type { ObjectId } from "@packwire/oid";
import { requireObject, type Store } from "@packwire/store";
import { Database, Lock, type PostgresPool, type Query, storableText, takeLock } from "./database.ts";
import { databases, type PostgresHost } from "./host.ts";
import { leavingNoTrace } from "./session.ts";

/** A file under `deploy/` that is not SQL. */
export interface DeployedFile {
  readonly path: string;
  readonly content: Uint8Array;
  /** Runs in the deploy's transaction. */
  query<Row = unknown>(text: string, ...values: unknown[]): Promise<Row[]>;
}

export interface DeployOptions {
  /** Where the scripts run. Whoever may push to the branch can do all that this login can, so it should not be the store's. */
  pool: PostgresPool;
  /** Gets each file that is not SQL, in its turn. If it throws, the deploy fails. Without it, they are passed over. */
  onFile?: (file: DeployedFile) => void | Promise<void>;
  /** How long one script may run, in milliseconds. Default: 300,000. */
  timeout?: number;
}

export interface DeployOutcome {
  readonly status: "succeeded" | "failed";
  readonly commit: ObjectId | undefined;
  /** The paths that were run, in order. If it failed, all that they did was rolled back. */
  readonly files: readonly string[];
  readonly error?: string;
}

/** Inside a function a script cannot end the transaction, and is a parameter like any other value. */
const PREPARATION = `
create or replace function pg_temp.packwire_run(script text) returns void language plpgsql as $$ begin execute script; end $$;
do $$ begin
  if to_regclass('packwire_deploy.migrations') is null then
    if to_regnamespace('packwire_deploy') is null then create schema packwire_deploy; end if;
    create table packwire_deploy.migrations (repository uuid, path text, blob text not null, applied_at timestamptz not null default now(), primary key (repository, path));
  end if;
end $$`;

interface Step {
  readonly path: string;
  readonly id: ObjectId;
}

const STAGES = [/^deploy\/migrate\/[^/]+$/, /^deploy\/handlers\/[^/]+$/, /^deploy\/seed\.[^/]+$/, /^/];
const stageOf = ({ path }: Step): number => STAGES.findIndex((pattern) => pattern.test(path));

/** The regular files under `deploy/`, by stage and then by name. */
async function listSteps({ objects, hash }: Store, commit: ObjectId): Promise<Step[]> {
  const steps: Step[] = [];
  const pending = [
    { prefix: "", id: decodeCommit((await requireObject(objects, commit, "commit")).content, hash).tree },
  ];
  for (const { prefix, id: tree } of pending) {
    for (const { name, mode, id } of decodeTree((await requireObject(objects, tree, "tree")).content, hash)) {
      if (prefix === "" && name !== "deploy") continue;
      if (typeOfMode(mode) === "tree") pending.push({ prefix: `${prefix}${name}/`, id });
      else if (prefix && typeOfMode(mode) === "blob" && mode !== FileMode.symlink)
        steps.push({ path: prefix + name, id });
    }
    if (pending.length + steps.length > 100_000)
      throw new GitError("limit-exceeded", "deploy/ has more than 100,000 paths");
  }
  return steps.sort((a, b) => stageOf(a) - stageOf(b) || compareText(a.path, b.path));
}

async function runStep(
  query: Query,
  store: Store,
  uuid: string,
  step: Step,
  { onFile }: DeployOptions,
): Promise<boolean> {
  const { path, id } = step;
  const isScript = path.endsWith(".sql");
  if (isScript ? stageOf(step) === STAGES.length - 1 : !onFile) return false;
  if (stageOf(step) === 0) {
    const fresh = await query(
      "insert into packwire_deploy.migrations values ($1, $2, $3) on conflict do nothing returning 1",
      uuid,
      storableText(path),
      id,
    );
    if (fresh.length === 0) return false;
  }
  const { content } = await requireObject(store.objects, id, "blob");
  if (!isScript) return Promise.resolve(onFile!({ path, content, query })).then(() => true);
  const script = decodeText(content).replace(/^\ufeff/, "");
  if (storableText(script) !== script) throw new GitError("invalid-argument", "it is not UTF-8 text");
  await query("select pg_temp.packwire_run($1)", script);
  return true;
}

/** Deploys a branch as it is now, and logs that in `packwire.deploys`. A script's failure is an outcome, and not an error. */
export async function deploy(
  host: PostgresHost,
  name: string,
  branch: string,
  options: DeployOptions,
): Promise<DeployOutcome> {
  const database = databases.get(host)!;
  const store = await host.open(name);
  const files: string[] = [];
  let commit: ObjectId | undefined;
  let place = "";
  try {
    const [{ id, uuid }] = (await database.query(
      "insert into packwire.stored_deploys (repository, branch) values ($1, $2) returning id::text, (select uuid from packwire.repositories where id = $1)",
      store.id,
      storableText(branch),
    )) as [{ id: string; uuid: string }];
    const error = await new Database(options.pool)
      .transaction(
        (query) =>
          leavingNoTrace(query, async () => {
            await query(
              "select set_config('statement_timeout', $1, true)",
              String(options.timeout ?? 300_000),
            );
            await takeLock(query, Lock.deploy, 0);
            await query(PREPARATION);
            // Read under the lock, so that the deploys of racing pushes end with the last commit.
            commit = (await store.refs.resolve(`refs/heads/${branch}`)).id;
            if (!commit) throw new GitError("not-found", `the branch ${quote(branch)} does not exist`);
            for (const step of await listSteps(store, commit)) {
              place = `${step.path}: `;
              if (await runStep(query, store, uuid, step, options)) files.push(step.path);
            }
            place = "";
          }),
        true,
      )
      .then(
        () => undefined,
        (cause) => escapeControls(place + (cause instanceof Error ? cause.message : String(cause))),
      );
    const status = error === undefined ? "succeeded" : "failed";
    await database.query(
      "update packwire.stored_deploys set commit = $2, status = $3, error = $4, file_count = $5, finished_at = now() where id = $1",
      ...[id, commit ?? null, status, error ?? null, files.length],
    );
    return { status, commit, files, ...(error !== undefined && { error }) };
  } finally {
    await store.close();
  }
}
