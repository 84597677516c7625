// biome-ignore-all lint/suspicious/noTemplateCurlyInString: ssh_config names variables in this way.
import { existsSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { expectFailure } from "../../../../test/support/properties.ts";
import { tempDir } from "../../../../test/support/temp.ts";
import { configuredProgram, machineOf } from "../machine.ts";
import { signatureAlgorithms } from "./algorithms.ts";
import { readHostSettings, settingsOf } from "./host-settings.ts";
import { readChoices, usualConfigFiles } from "./reader.ts";

function read(config, files = {}) {
  const HOME = tempDir({ ".ssh/config": config, ...files });
  return readHostSettings({ host: "box" }, { env: { HOME }, configFiles: [`${HOME}/.ssh/config`] });
}

test("an included file counts only for its own block, which goes on after it", async () => {
  const settings = await read(
    "Host other\n Include wrong\nHost box\n Include d/*/right\n Port 2\nHost *\n User c",
    {
      ".ssh/wrong": "Host *\n User a",
      ".ssh/d/x/right": "User b\nHost other\n Port 1",
    },
  );
  expect(settings).toMatchObject({ user: "b", port: 2 });
});

test("tokens and variables are filled in once, in keys, proxies and includes", async () => {
  const { identityFiles, proxyCommand, choices } = await read("Include %n.conf", {
    ".ssh/box.conf":
      "HostName %h.invalid\nUser me\nIdentityFile ~/%r@%h-%%h\nIdentityFile ${HOME}/%p\nProxyCommand true %h ${X} # %n",
  });
  expect(identityFiles).toEqual([`${choices.machine.home}/me@box.invalid-%h`, `${choices.machine.home}/22`]);
  expect(proxyCommand).toBe("true box.invalid ${X} # box");
});

test("the command of a Match is run only if the conditions before it hold", async () => {
  const directory = tempDir();
  await read(`Match host other exec "touch ${directory}/a"\nMatch host box exec "touch ${directory}/b"`);
  expect(["a", "b"].filter((name) => existsSync(`${directory}/${name}`))).toEqual(["b"]);
});

test("a file may be UTF-16, or start with a byte order mark", async () => {
  const text = "\ufeffHost box\r\n  User zoë\r\n";
  for (const bytes of [text, Buffer.from(text, "utf16le"), Buffer.from(text, "utf16le").swap16()])
    expect((await read(bytes)).user).toBe("zoë");
});

test.each([
  ["Host other\nPort 0", /Port at .*config:2 has a bad value/],
  ["IdentityFile /my keys/a", /IdentityFile at .*:1 takes one value/],
  ['User "a', /leaves a quote open/],
  ["IdentityFile %z", /'%z', which means nothing/],
  ["IdentityFile ${ABSENT}", /is not set/],
  ["Include config", /nested too deep/],
  ["Match localnetwork 10/8", /bad network/],
  ['RefuseConnection "moved away"', /moved away/],
])("%j is refused", (config, message) => expectFailure(read(config), "invalid-config", message));

test.each([
  ["UseKeychain yes\nAddKeysToAgent yes\nProtocol 2\nLocalForward 1 a:2\nRequestTTY yes", []],
  ["IgnoreUnknown Novel*\nNovelty yes", []],
  ["Host other\nNovelty yes\nRevokedHostKeys /a\nMatch host other version 1", []],
  ["CanonicalDomains invalid\nLocalCommand true\nRemoteCommand none\nRemoteCommand true", []],
  ["Novelty yes\nKnownHostsCommand /bin/true", ["Novelty", "KnownHostsCommand"]],
  ["CanonicalDomains invalid\nCanonicalizeHostname yes", ["CanonicalDomains"]],
  ["Match version OpenSSH_9*\nUser a", ["a condition of Match"]],
  ["Include key", ["the line", "the line"]],
])("in %j, only OpenSSH can do %j", async (config, names) => {
  const { unhonoured } = await read(config, {
    ".ssh/key": "-----BEGIN X-----\nb3BlbnNzaC1rZXktdjEAAAAABG5vbmU\n",
  });
  expect(unhonoured.map((label) => label.split(" at ")[0])).toEqual(names);
});

test("a list of algorithms replaces, extends or cuts the usual one", () => {
  expect(signatureAlgorithms("sk-ssh-ed25519@openssh.com,rsa-*")).toEqual(["rsa-sha2-512", "rsa-sha2-256"]);
  expect(signatureAlgorithms("+ssh-rsa")).toEqual([...signatureAlgorithms(undefined), "ssh-rsa"]);
  expect(signatureAlgorithms("^rsa-sha2-256").slice(0, 2)).toEqual(["rsa-sha2-256", "ssh-ed25519"]);
  expect(signatureAlgorithms("-ecdsa*,rsa*")).toEqual(["ssh-ed25519"]);
});

describe("on Windows", () => {
  const machine = machineOf({ UserProfile: "C:\\Users\\Zoë B", ProgramData: "D:\\Data" }, "win32");
  const readThere = async (config) =>
    settingsOf(await readChoices({ host: "box" }, [`${tempDir({ config })}/config`], machine));

  test("the files and the agent are where its OpenSSH has them", async () => {
    expect(usualConfigFiles(machine)).toEqual(["C:\\Users\\Zoë B/.ssh/config", "D:\\Data/ssh/ssh_config"]);
    expect(await readThere("")).toMatchObject({
      agent: "\\\\.\\pipe\\openssh-ssh-agent",
      globalKnownHostsFiles: ["D:\\Data/ssh/ssh_known_hosts", "D:\\Data/ssh/ssh_known_hosts2"],
    });
  });

  test("paths keep their backslashes, and NUL is no file", async () => {
    const config = String.raw`
      IdentityFile C:\keys\new
      IdentityFile "~\my keys\a"
      IdentityFile \\server\share\b
      IdentityFile __PROGRAMDATA__\c
      IdentityAgent \\.\pipe\other
      UserKnownHostsFile NUL /dev/null \\.\NUL`;
    expect(await readThere(config)).toMatchObject({
      identityFiles: ["C:\\keys\\new", "C:\\Users\\Zoë B\\my keys\\a", "\\\\server\\share\\b", "D:\\Data\\c"],
      agent: "\\\\.\\pipe\\other",
      userKnownHostsFiles: [],
    });
  });

  test("a command with a Windows path is run without a shell", () => {
    const program = configuredProgram('"C:\\Program Files\\a.exe" -i C:\\k -W box:22', machine, {
      exec: true,
    });
    expect(program).toMatchObject({
      command: "C:\\Program Files\\a.exe",
      args: ["-i", "C:\\k", "-W", "box:22"],
    });
    expect(configuredProgram("a b", machine).command).toBe("sh");
  });
});
