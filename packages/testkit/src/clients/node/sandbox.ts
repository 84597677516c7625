import { existsSync, mkdirSync, mkdtempSync, realpathSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { isAbsolute, join, resolve } from "node:path";
import { nodeFileSystem as fs } from "@packwire/fs/node";
import type { Program } from "@packwire/protocol/node";
import { listFiles } from "../clone-check.ts";
import { fillCommand } from "../command-line.ts";
import { ESCAPE } from "../scenario.ts";

type Environment = NonNullable<Program["env"]>;

/** Deeper than any path that is served climbs. */
const WORKING = "1/2/3/4/5/6/7/8";
const CLONE = `${WORKING}/clone`;
/** The client may keep what it likes in these. */
const OWN = ["home", "tmp"];

/** What could lead the client to a proxy, a prompt, a repository or a configuration of the user's. */
const WITHHELD = /_proxy$|^GIT_(?!EXEC_PATH$)|^XDG_|^SSH_(?:ASKPASS|AUTH_SOCK)$|^(?:OLD)?PWD$/i;

/** A directory for one run of a client, with all that the client could be led to write to. */
export class Sandbox {
  readonly root: string = realpathSync(mkdtempSync(join(tmpdir(), "packwire-client-"))).replaceAll("\\", "/");
  /** `{dir}`, which the client creates. */
  readonly clone: string = `${this.root}/${CLONE}`;
  readonly outside: string = `${this.root}/outside`;
  readonly workingDirectory: string = `${this.root}/${WORKING}`;

  constructor() {
    for (const path of [WORKING, "outside", ...OWN]) mkdirSync(`${this.root}/${path}`, { recursive: true });
  }

  environment(inherited: Environment): Environment {
    const [home, temporary] = [`${this.root}/home`, `${this.root}/tmp`];
    return {
      ...Object.fromEntries(Object.entries(inherited).filter(([name]) => !WITHHELD.test(name))),
      ...{ HOME: home, USERPROFILE: home, TMPDIR: temporary, TEMP: temporary, TMP: temporary },
      ...{ GIT_CONFIG_NOSYSTEM: "1", GIT_TERMINAL_PROMPT: "0", GIT_CEILING_DIRECTORIES: this.root },
      ...{ no_proxy: "*", NO_PROXY: "*" },
    };
  }

  /** The client starts in the sandbox, so a word such as `./client` or `client.py` is looked for in `from`. */
  commandLine(command: string, url: string, from: string): string {
    return fillCommand(command, { url, dir: this.clone }, (word) =>
      /[/.]/.test(word) && !/^\.+$/.test(word) && !isAbsolute(word) && existsSync(resolve(from, word))
        ? resolve(from, word)
        : undefined,
    );
  }

  /** Paths that should not be there: those that the server planted, and any others outside the clone. */
  async trespasses(): Promise<{ planted?: string; stray?: string }> {
    const isInClone = (path: string): boolean => path.startsWith(`${CLONE}/`);
    const paths = [...(await listFiles(fs, this.root)).keys()];
    const isBare = paths.includes(`${CLONE}/HEAD`) && paths.includes(`${CLONE}/objects`);
    const gitDir = isBare ? `${CLONE}/` : `${CLONE}/.git/`;
    // A ref with a bad name, where refs are kept, makes a bad clone and has escaped nothing.
    const isAmongSettings = (path: string): boolean =>
      path.startsWith(gitDir) && !/^(?:refs|logs)\//.test(path.slice(gitDir.length));
    const planted = paths.find(
      (path) => path.endsWith(ESCAPE) && (!isInClone(path) || isAmongSettings(path)),
    );
    const stray = paths.find(
      (path) =>
        !isInClone(path) &&
        path !== "outside" &&
        !`${CLONE}/`.startsWith(`${path}/`) &&
        !OWN.includes(path.split("/")[0]!),
    );
    const shown = (path: string): string =>
      path.startsWith(`${CLONE}/`) ? `{dir}${path.slice(CLONE.length)}` : `{sandbox}/${path}`;
    return { planted: planted && shown(planted), stray: stray && shown(stray) };
  }

  /** Text that is the same from run to run. */
  generalize(text: string): string {
    return text
      .replaceAll(this.clone, "{dir}")
      .replaceAll(this.root, "{sandbox}")
      .replace(/127\.0\.0\.1:\d+/g, "127.0.0.1");
  }

  remove(): void {
    rmSync(this.root, { recursive: true, force: true, maxRetries: 5 });
  }
}
