import { GitError } from "@packwire/bytes";
import { resolveRange, shortenId } from "@packwire/graph";
import { usualIdLength } from "@packwire/graph/internal";
import { requireObject, type Store } from "@packwire/store";
import { History, type Paths, Pathspec } from "@packwire/walk";
import { asReplaced } from "@packwire/walk/internal";
import { loadMailmap, type Mailmap } from "../mailmap.ts";
import { loadLogOptions } from "./options.ts";
import { LogPrinter } from "./printer.ts";
import { selectCommits } from "./selection.ts";

export interface FormatLogOptions {
  /** In git's syntax, such as `v1.0..main`. Default: `HEAD`. */
  readonly revisions?: readonly string[];
  /** Only the commits that change these. */
  readonly paths?: Paths;
  readonly maxCount?: number;
  /** As `--format`: a name such as `oneline`, or placeholders. Default: `format.pretty`, or `medium`. */
  readonly format?: string;
  /** As `--date`. */
  readonly date?: string;
  readonly graph?: boolean;
  /** Whether each commit's refs are shown. Default: `log.decorate`. */
  readonly decorate?: boolean;
  /** In place of the repository's own. It is needed where `mailmap.file` is set. */
  readonly mailmap?: Mailmap;
  readonly signal?: AbortSignal;
}

/** The text of `git log`, one commit at a time. It checks no signature, and refuses a format that would. */
export async function* formatLog(stored: Store, options: FormatLogOptions = {}): AsyncIterable<string> {
  const { revisions = ["HEAD"], maxCount, format, date, graph, decorate, mailmap, signal } = options;
  if (maxCount !== undefined && !(maxCount >= 0))
    throw new GitError("invalid-argument", `maxCount cannot be ${maxCount}`);
  const store = await asReplaced(stored, {});
  const config = await store.readConfig();
  const idLength = await usualIdLength(store);
  const refuse = (message: string) => (): Promise<never> =>
    Promise.reject(new GitError("unsupported", message));
  const shown = await loadLogOptions(
    {
      store,
      config,
      env: {},
      isTerminal: false,
      shorten: (id) => shortenId(store.objects, id, idLength),
      loadMailmap: async () =>
        mailmap ??
        loadMailmap(store, config, {
          readFile: refuse("mailmap.file is set: read it, and pass it as the mailmap option"),
        }),
      verify: refuse("formatLog cannot check signatures"),
    },
    { format, date, decorate: decorate && "short", showSignature: false },
  );
  const pieces: string[] = [];
  const printer = new LogPrinter({ graph }, shown, (text) => pieces.push(text));
  const commits = selectCommits(
    await History.of(store),
    await resolveRange(store, revisions),
    { maxCount, graph },
    { paths: Pathspec.from(options.paths), signal, shown },
  );
  for await (const commit of commits) {
    await printer.print(commit, (await requireObject(store.objects, commit.id, "commit")).content);
    yield* pieces.splice(0);
  }
}
