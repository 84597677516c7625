import { delimiter, isAbsolute } from "node:path";
import { GitError, isGitError, quote } from "@packwire/bytes";
import { configForUrl, parseBoolean } from "@packwire/config";
import { parseRemoteUrl } from "@packwire/protocol";
import { runProgram, shellCommand } from "@packwire/protocol/node";
import type { Credential, CredentialProvider, CredentialRequest } from "../options.ts";
import { urlForSettings } from "../settings.ts";
import type { NodeHttpContext } from "./context.ts";

/** Where git keeps the helpers that it comes with. It would add the directory to `PATH` itself. */
const HELPER_DIRECTORIES =
  process.platform === "win32"
    ? []
    : [
        "/usr/lib/git-core",
        "/usr/libexec/git-core",
        "/usr/local/libexec/git-core",
        "/opt/homebrew/opt/git/libexec/git-core",
        "/Library/Developer/CommandLineTools/usr/libexec/git-core",
      ];

type Fields = Record<string, string | undefined>;

/** The shell's line for a value of `credential.helper`. */
function commandOf(helper: string): string {
  if (helper.startsWith("!")) return helper.slice(1);
  return isAbsolute(helper) ? helper : `git-credential-${helper}`;
}

/** What a prompt calls the place that wants a login. */
function placeOf({ protocol, host, path }: Fields, user?: string): string {
  return quote(urlForSettings({ text: `${protocol}://${host}${path ? `/${path}` : ""}`, user }));
}

/** Logins from the programs in `credential.helper`, and failing those from the user. See gitcredentials(7). */
export function helperCredentials(context: NodeHttpContext): CredentialProvider {
  const { env, ask, onStderr } = context;
  /** What a helper said besides the login, such as when it expires, goes back to it with the verdict. */
  const extras = new WeakMap<Credential, Fields>();

  function describe({ url, username }: CredentialRequest): {
    helpers: string[];
    fields: Fields;
    interactive: boolean;
  } {
    const config = configForUrl(
      context.config,
      "credential",
      urlForSettings({ text: url.href, user: username }),
      { all: true },
    );
    const helpers = config.getAll("credential.helper");
    return {
      // An empty value clears the list.
      helpers: helpers.slice(helpers.lastIndexOf("") + 1),
      interactive: !/^(?:false|never)$/.test(
        String(config.getBooleanOr("credential.interactive", "never", "auto", "always")),
      ),
      fields: {
        protocol: url.protocol.slice(0, -1),
        host: url.host,
        path: config.getBoolean("credential.useHttpPath")
          ? parseRemoteUrl(url.href).path.replace(/^\/+|\/+$/g, "") || undefined
          : undefined,
        username: username ?? config.get("credential.username"),
      },
    };
  }

  async function call(helper: string, action: string, fields: Fields, signal: AbortSignal): Promise<Fields> {
    const lines = Object.entries(fields).flatMap(([key, value]) =>
      value === undefined ? [] : [`${key}=${value}`],
    );
    if (lines.some((line) => /[\r\n\0]/.test(line)))
      throw new GitError("invalid-argument", "a credential holds a line break");
    const PATH = [env.GIT_EXEC_PATH, env.PATH ?? env.Path, ...HELPER_DIRECTORIES]
      .filter(Boolean)
      .join(delimiter);
    const { stdout } = await runProgram(
      { ...shellCommand(`${commandOf(helper)} ${action}`, []), env: { ...env, PATH } },
      { input: `${lines.join("\n")}\n`, signal, onStderr },
    ).catch((error) => {
      // Where there is a shell, it says this itself, and git goes on to the next helper.
      if (!isGitError(error, "not-found") && !isGitError(error, "unsupported")) throw error;
      onStderr?.(`warning: a credential.helper is passed over: ${error.message}\n`);
      return { stdout: "" };
    });
    return Object.fromEntries(
      Array.from(stdout.split(/\r?\n\r?\n/, 1)[0]!.matchAll(/^([^=\n]+)=(.*)$/gm), ([, key, value]) => [
        key,
        value,
      ]),
    );
  }

  return {
    anyOrigin: true,
    async get(request) {
      const { challenge, signal } = request;
      const { helpers, fields, interactive } = describe(request);
      let { username } = fields;
      let answer: Fields = {};
      for (const helper of helpers) {
        answer = await call(
          helper,
          "get",
          { ...fields, username, "wwwauth[]": challenge || undefined },
          signal,
        );
        username = answer.username ?? username;
        if (Number(answer.password_expiry_utc) * 1000 < Date.now()) answer = {};
        if (username !== undefined && answer.password !== undefined) break;
        if (parseBoolean(answer.quit ?? "")) return undefined;
      }
      const prompt = interactive ? ask : undefined;
      username ??= await prompt?.(`Username for ${placeOf(fields)}: `, { secret: false, signal });
      if (username === undefined) return undefined;
      const password =
        answer.password ??
        (await prompt?.(`Password for ${placeOf(fields, username)}: `, {
          secret: true,
          signal,
        }));
      if (password === undefined) return undefined;
      const credential = { username, password };
      extras.set(credential, {
        password_expiry_utc: answer.password_expiry_utc,
        oauth_refresh_token: answer.oauth_refresh_token,
      });
      return credential;
    },
    async report(request, credential, accepted) {
      const { helpers, fields } = describe(request);
      for (const helper of helpers)
        await call(
          helper,
          accepted ? "store" : "erase",
          { ...fields, ...credential, ...extras.get(credential) },
          request.signal,
        );
    },
  };
}
