// biome-ignore-all lint/suspicious/noTemplateCurlyInString: ssh_config names variables in this way.
import { spawnSync } from "node:child_process";
import { userInfo } from "node:os";
import fc from "fast-check";
import { expect, test } from "vitest";
import { available } from "../../../../test/support/daemons.ts";
import { forAll, valueOrGitError } from "../../../../test/support/properties.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";
import { readHostSettings } from "./host-settings.ts";

// These configurations go only to `ssh -G`, which connects to nothing.
const { stderr: version, error } = spawnSync("ssh", ["-V"], { encoding: "utf8" });
const hasSsh = available("ssh", !error && process.execPath);
const since10 = (...values) => (Number(/OpenSSH_(\d+)/.exec(version)?.[1]) >= 10 ? values : []);

const oneOf = (...values) => fc.constantFrom(...values);
const some = (item, separator, maxLength = 3) =>
  fc.array(item, { minLength: 1, maxLength }).map((items) => items.join(separator));
const joined = (...parts) => fc.tuple(...parts).map((texts) => texts.join(""));

const hostPattern = oneOf(
  ..."* * box Box b?x *.invalid real.invalid !box !*.invalid other b* [b]ox box,other".split(" "),
);
const userPattern = oneOf("*", "ann", "Ann", "bob", "!ann", "a*", userInfo().username);
const criterion = joined(
  oneOf("", "", "", "!"),
  fc.oneof(
    joined(oneOf("host ", "Host ", "originalhost ", "host="), some(hostPattern, ",")),
    joined(oneOf("user ", "localuser "), some(userPattern, ",")),
    oneOf("canonical", "exec true", "exec false", 'exec "test %h:%p = box:22"', 'exec "test %r = ann"'),
    oneOf(
      "host *",
      ...since10(
        "final",
        "tagged a",
        'tagged ""',
        "command git-*",
        "sessiontype exec",
        "localnetwork 127.0.0.0/8",
        "exec 'test %n = box'",
      ),
    ),
  ),
);

const VALUES = {
  Host: some(hostPattern, " "),
  Match: fc.oneof(
    some(criterion, " "),
    some(criterion, " "),
    oneOf("all", "final", "final all", "final host real.*", "!all"),
  ),
  HostName: oneOf("real.invalid", "%h.invalid", "REAL.invalid", "other", '"box"'),
  User: oneOf("ann", "bob", '"a b"', "'ann'", "a#b", "corp\\ann", "a\\ b", ...since10("%u-%h", "${WHO}")),
  Port: oneOf("22", "2222", '"23"', "024"),
  IdentityFile: oneOf("/k/a", "/k/b", '"/k/c d"', "C:\\keys\\e", "/k/'f g'h", "none"),
  IdentitiesOnly: oneOf("yes", "no", "True", "NO"),
  IdentityAgent: oneOf("none", "SSH_AUTH_SOCK", "$WHO", "/a/%r@%h:%p", '"/a b/${WHO}"'),
  HostKeyAlias: oneOf("alias", "Alias.Two"),
  UserKnownHostsFile: fc.oneof(
    oneOf("none"),
    some(
      oneOf("/h/a", "/h/%n-%k-%%", "/h/%u-%i-%L-%l", "/h/${WHO}", "~/h", "%d/i", ...since10("/h/%C-%j")),
      " ",
    ),
  ),
  GlobalKnownHostsFile: some(oneOf("/g/a", "/g/%h"), " "),
  ProxyCommand: oneOf("none", "NONE", "true", 'false "a  b"'),
  ProxyJump: oneOf("none", "hop.invalid", "ann@hop.invalid:2", "one.invalid,two.invalid"),
  SetEnv: some(oneOf("A=1", "A=2", '"B=x y"'), " "),
  SendEnv: some(oneOf("WHO", "W*", "-W*", "-WHO"), " "),
  ...Object.fromEntries(since10(["Tag", oneOf("a", "b")])),
};
const spelled = (keyword, value) =>
  joined(
    oneOf("", "  ", "\t"),
    oneOf(keyword, keyword.toLowerCase(), keyword.toUpperCase()),
    oneOf(" ", " ", "\t", "=", " = "),
    value,
    keyword === "ProxyJump" ? oneOf("", " ") : oneOf("", "", " ", " # note"),
  );
const file = (...includes) =>
  fc
    .tuple(
      fc.array(
        fc.oneof(
          ...Object.entries(VALUES).map(([keyword, value]) => ({
            arbitrary: spelled(keyword, value),
            weight: /^(?:Host|Match)$/.test(keyword) ? 40 : 10,
          })),
          { arbitrary: oneOf("", "# Port 1", "  #Host x", "Compression yes"), weight: 10 },
          { arbitrary: spelled("Include", some(oneOf("absent", ...includes), " ", 2)), weight: 30 },
          {
            arbitrary: oneOf("Port 0", "User a b", 'User "a', "Match host", "IdentitiesOnly maybe", "Host"),
            weight: 1,
          },
        ),
        { maxLength: 14, size: "max" },
      ),
      oneOf("\n", "\r\n"),
    )
    .map(([lines, end]) => lines.join(end));

const files = fc.record({
  config: file("d/*", "d/a", "*/[ab]", "~/.ssh/d/b", "d/?", "*/*/c"),
  "d/a": file("d/b", "e/f/c"),
  "d/b": file("e/*/c"),
  "d/.hidden": fc.constant("Port 9"),
  "e/f/c": file(),
});
const addresses = fc.record({
  host: oneOf("box", "box", "Box", "real.invalid", "other"),
  user: oneOf(undefined, undefined, "ann"),
  port: oneOf(undefined, undefined, 2222),
});

function askOpenSsh(config, { host, user, port }, env) {
  const flags = [...(user ? ["-l", user] : []), ...(port ? ["-p", String(port)] : [])];
  const { status, stdout } = spawnSync("ssh", ["-G", "-F", config, ...flags, host, "git-upload-pack"], {
    encoding: "utf8",
    env,
  });
  if (status !== 0) return undefined;
  const all = (keyword) =>
    Array.from(stdout.matchAll(new RegExp(`^${keyword} (.*)`, "gm")), ([, value]) => value);
  const paths = (keyword) =>
    all(keyword)[0]
      .split(" ")
      .filter((path) => path !== "none")
      // ssh takes `~` from the account, and we from HOME.
      .map((path) => path.replace(new RegExp(`^${userInfo().homedir}/`), `${env.HOME}/`));
  const [agent = "none"] = all("identityagent");
  return {
    host: all("hostname")[0],
    port: Number(all("port")[0]),
    user: all("user")[0],
    identityFiles: all("identityfile").filter((path) => !/^none$|^~/.test(path)),
    identitiesOnly: all("identitiesonly")[0] === "yes",
    agent: /^(?:none|SSH_AUTH_SOCK)$/.test(agent) ? undefined : agent.replace("$WHO", env.WHO),
    alias: all("hostkeyalias")[0],
    userKnownHostsFiles: paths("userknownhostsfile"),
    globalKnownHostsFiles: paths("globalknownhostsfile").filter((path) => path.startsWith("/g/")),
    proxyCommand: all("proxycommand")[0],
    jumps: all("proxyjump")[0]?.split(",") ?? [],
    remoteEnv: {
      ...(all("sendenv").length > 0 && { WHO: env.WHO }),
      ...Object.fromEntries(all("setenv").map((pair) => pair.split("="))),
    },
    unhonoured: [],
  };
}

test.runIf(hasSsh)("generated configurations mean what they mean to ssh", { timeout: 600_000 }, async () => {
  const HOME = tempDir();
  const env = { HOME, PATH: process.env.PATH, WHO: "who" };
  const config = `${HOME}/.ssh/config`;
  let accepted = 0;
  await forAll(files, addresses, async (texts, address) => {
    writeFiles(`${HOME}/.ssh`, texts);
    const settings = await valueOrGitError(() =>
      readHostSettings(address, { env, configFiles: [config] }, { command: "git-upload-pack" }),
    );
    const expected = askOpenSsh(config, address, env);
    if (!settings || !expected) return expect(Boolean(settings)).toBe(Boolean(expected));
    accepted++;
    const { choices, certificateFiles: _, controlPath: __, ...ours } = settings;
    expect({
      ...ours,
      identityFiles: ours.identityFiles.filter((path) => !path.startsWith(HOME)),
      globalKnownHostsFiles: ours.globalKnownHostsFiles.filter((path) => path.startsWith("/g/")),
      identitiesOnly: choices.isOn("identitiesonly"),
      alias: choices.word("hostkeyalias")?.toLowerCase(),
    }).toEqual(expected);
  });
  expect(accepted).toBeGreaterThan(fc.readConfigureGlobal().numRuns / 2);
});
