import { spawnSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { SETTINGS_TABLE } from "@packwire/config/internal";
import { expect, test } from "vitest";
import { workTreeWith } from "./support/commits.ts";
import { CURRENT_BIN, hasCurrent } from "./support/current.ts";
import { gitInit, packwire } from "./support/git.ts";
import { tempDir, writeFiles } from "./support/temp.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

const keysOf = (kind) => SETTINGS_TABLE.flatMap((area) => area[kind].flatMap((row) => row.keys ?? row.key));
const [applied, harmless, refused] = ["applied", "harmless", "refused"].map(keysOf);

const plain = (key) => key.toLowerCase().replace(/<[^>]*>/g, "<>");
const covers = (pattern, key) =>
  pattern.endsWith("*") ? plain(key).startsWith(plain(pattern).slice(0, -1)) : plain(pattern) === plain(key);
const unclassed = (keys) =>
  keys.filter((key) => ![...applied, ...harmless, ...refused].some((pattern) => covers(pattern, key)));

const hasGit = hasCurrent("git");

test.runIf(hasGit)("every setting of the current git is classed", () => {
  const keys = String(spawnSync(`${CURRENT_BIN}/git`, ["help", "--config"]).stdout).match(/^\S+\.\S+$/gm);
  expect(keys.length).toBeGreaterThan(800);
  expect(unclassed(keys)).toEqual([]);
});

/** The variables of git's manual. Unlike its settings, git cannot list them. */
const VARIABLES = `
  EMAIL GIT_ADVICE GIT_ALLOW_PROTOCOL GIT_ALTERNATE_OBJECT_DIRECTORIES GIT_ASKPASS GIT_ATTR_NOSYSTEM
  GIT_ATTR_SOURCE GIT_AUTHOR_DATE GIT_AUTHOR_EMAIL GIT_AUTHOR_NAME GIT_CEILING_DIRECTORIES
  GIT_COMMITTER_DATE GIT_COMMITTER_EMAIL GIT_COMMITTER_NAME GIT_COMMIT_GRAPH_PARANOIA GIT_COMMON_DIR
  GIT_CONFIG GIT_CONFIG_COUNT GIT_CONFIG_GLOBAL GIT_CONFIG_NOSYSTEM GIT_CONFIG_PARAMETERS GIT_CONFIG_SYSTEM
  GIT_DEFAULT_HASH GIT_DEFAULT_REF_FORMAT GIT_DIFF_OPTS GIT_DIFF_PATH_COUNTER GIT_DIFF_PATH_TOTAL GIT_DIR
  GIT_DISCOVERY_ACROSS_FILESYSTEM GIT_EDITOR GIT_EXEC_PATH GIT_EXTERNAL_DIFF
  GIT_EXTERNAL_DIFF_TRUST_EXIT_CODE GIT_FLUSH GIT_GLOB_PATHSPECS GIT_GRAFT_FILE GIT_HTTP_LOW_SPEED_LIMIT
  GIT_HTTP_LOW_SPEED_TIME GIT_HTTP_USER_AGENT GIT_ICASE_PATHSPECS GIT_INDEX_FILE GIT_INDEX_VERSION
  GIT_LITERAL_PATHSPECS GIT_MERGE_AUTOEDIT GIT_MERGE_VERBOSITY GIT_NAMESPACE GIT_NOGLOB_PATHSPECS
  GIT_NOTES_DISPLAY_REF GIT_NOTES_REF GIT_NO_LAZY_FETCH GIT_NO_REPLACE_OBJECTS GIT_OBJECT_DIRECTORY
  GIT_OPTIONAL_LOCKS GIT_PAGER GIT_PRINT_SHA1_ELLIPSIS GIT_PROGRESS_DELAY GIT_PROTOCOL
  GIT_PROTOCOL_FROM_USER GIT_PROXY_COMMAND GIT_QUARANTINE_PATH GIT_REDIRECT_STDERR GIT_REDIRECT_STDIN
  GIT_REDIRECT_STDOUT GIT_REFERENCE_BACKEND GIT_REFLOG_ACTION GIT_REF_PARANOIA GIT_REPLACE_REF_BASE
  GIT_SEQUENCE_EDITOR GIT_SHALLOW_FILE GIT_SSH GIT_SSH_COMMAND GIT_SSH_VARIANT GIT_SSL_CAINFO GIT_SSL_CAPATH
  GIT_SSL_CERT GIT_SSL_CIPHER_LIST GIT_SSL_KEY GIT_SSL_NO_VERIFY GIT_SSL_VERSION GIT_TEMPLATE_DIR
  GIT_TERMINAL_PROMPT GIT_TRACE GIT_TRACE2 GIT_TRACE2_EVENT GIT_TRACE2_PERF GIT_TRACE_CURL
  GIT_TRACE_CURL_NO_DATA GIT_TRACE_FSMONITOR GIT_TRACE_PACKET GIT_TRACE_PACKFILE GIT_TRACE_PACK_ACCESS
  GIT_TRACE_PERFORMANCE GIT_TRACE_REDACT GIT_TRACE_REFS GIT_TRACE_SETUP GIT_TRACE_SHALLOW GIT_WORK_TREE HOME
  SSH_ASKPASS XDG_CONFIG_HOME
`;

test("so is every environment variable", () => {
  expect(unclassed(VARIABLES.match(/\S+/g))).toEqual([]);
});

test("no key is harmless and also applied or refused", () => {
  expect(
    harmless.filter((key) => [...applied, ...refused].some((other) => plain(other) === plain(key))),
  ).toEqual([]);
});

/** Read by a pattern, or by a name that is split within its last part. */
const ASSEMBLED = /ssl_?(?:cainfo|cert|key)$|^core\.commentString$|^merge\.diffstat$/i;

test("the source names every key that is said to be applied", () => {
  const source = readdirSync(`${ROOT}/packages`)
    .flatMap((name) =>
      readdirSync(`${ROOT}/packages/${name}/src`, { recursive: true })
        .filter((path) => /(?<!\.test)\.ts$/.test(path) && !path.startsWith("table/"))
        .map((path) => readFileSync(`${ROOT}/packages/${name}/src/${path}`, "utf8")),
    )
    .join("")
    .toLowerCase();
  // Many are put together from parts, such as a remote's name or a role.
  const lastPart = (key) =>
    plain(key)
      .replace(/\.?(?:\*|<>)$/, "")
      .replace(/^.*\.|^git_(?:author|committer)/, "");
  const unread = SETTINGS_TABLE.flatMap((area) => area.applied)
    .filter(({ note }) => note !== "Always on.")
    .flatMap(({ keys }) => keys)
    .filter((key) => !ASSEMBLED.test(key) && !refused.includes(key) && !source.includes(lastPart(key)));
  expect(unread).toEqual([]);
});

test("no value of a harmless setting fails a command", async () => {
  const named = harmless.map((key) =>
    key.replace(/<[^>]*>/g, "origin").replace("*", key.includes(".") ? "any" : ""),
  );
  const settings = named.filter((key) => key.includes("."));
  const env = {
    ...Object.fromEntries(named.filter((key) => !key.includes(".")).map((name) => [name, "nonsense"])),
    GIT_CONFIG_PARAMETERS: settings.map((key) => `'${key}'='nonsense'`).join(" "),
  };
  const [path, hub] = [tempDir(), gitInit("sha1", "--bare")];
  await packwire(path, ["clone", workTreeWith({ a: "1\n" }), "."], { env });
  writeFiles(path, { a: "2\n" });
  const lines = `status; diff --stat -p; add a; commit -m two; tag -m one v1; switch -c side; merge v1; log -p; show v1; grep 2;
    branch -v; fetch; pull origin main; push ${hub} side; ls-remote; for-each-ref; gc; fsck`;
  for (const line of lines.split(";")) await packwire(path, line.trim().split(" "), { env });
});

test("the page of settings is up to date", () => {
  const { status, stderr } = spawnSync(process.execPath, [`${ROOT}/scripts/settings.js`, "--check"]);
  expect([status, String(stderr)]).toEqual([0, ""]);
});
