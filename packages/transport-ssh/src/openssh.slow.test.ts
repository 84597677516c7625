import { execFileSync, spawn } from "node:child_process";
import { generateKeyPairSync } from "node:crypto";
import { once } from "node:events";
import { readFileSync, symlinkSync } from "node:fs";
import { build } from "esbuild";
import { listRemote } from "packwire";
import { afterAll, describe, expect, onTestFinished, test } from "vitest";
import { available, SSHD, sshKey, startSshd } from "../../../test/support/daemons.ts";
import { ordinaryHistory } from "../../../test/support/histories.ts";
import { expectFailure } from "../../../test/support/properties.ts";
import { tempDir } from "../../../test/support/temp.ts";
import { parsePrivateKey } from "./keys/private-key.ts";

const hasSshd = available("sshd", SSHD);

describe.runIf(hasSshd)("with OpenSSH's server", async () => {
  if (!hasSshd) return;
  const [key, authority, certified, stranger, secondHostKey] = [
    sshKey(),
    sshKey(),
    sshKey(),
    sshKey(),
    sshKey("ecdsa"),
  ];
  const sign = (path, ...flags) =>
    execFileSync("ssh-keygen", ["-q", "-s", authority.path, "-I", "test", ...flags, `${path}.pub`]);
  const pkcs8 = [["rsa", { modulusLength: 2048 }], ["ec", { namedCurve: "P-384" }], ["ed25519"]].map(
    (kind) => {
      const { privateKey } = generateKeyPairSync(...kind);
      const secret = privateKey.export({
        format: "pem",
        type: "pkcs8",
        cipher: "aes-128-cbc",
        passphrase: "pw",
      });
      const parsed = parsePrivateKey(secret, "pw");
      return { secret, public: `${parsed.type} ${parsed.getPublicSSH().toString("base64")}` };
    },
  );
  const sshd = await startSshd(
    [key, { public: `cert-authority ${authority.public}` }, ...pkcs8],
    (hostKey) => {
      sign(hostKey.path, "-h", "-n", "127.0.0.1");
      return `HostCertificate ${hostKey.path}-cert.pub\nHostKey ${secondHostKey.path}\nAcceptEnv GIT_CONFIG_PARAMETERS`;
    },
  );
  afterAll(() => sshd.close());
  sign(certified.path, "-n", sshd.user);

  /** Unless `env` gives a PATH, there is no `ssh` to hand over to. */
  function list(files, env = {}, system = "") {
    const all = {
      known_hosts: sshd.knownHosts,
      id_ed25519: key.secret,
      config: "",
      ...files,
      system: `BatchMode yes\n${system}`,
    };
    const HOME = tempDir(
      Object.fromEntries(Object.entries(all).map(([name, text]) => [`.ssh/${name}`, text])),
    );
    execFileSync("chmod", ["-R", "go=", HOME]);
    return listRemote(sshd.url + ordinaryHistory(), {
      env: { PATH: HOME, HOME, ...env },
      ssh: { configFiles: [`${HOME}/.ssh/config`, `${HOME}/.ssh/system`] },
    });
  }
  const withSsh = { PATH: process.env.PATH };
  const works = async (listing) => expect((await listing)[0].name).toBe("HEAD");

  test("encrypted PKCS#8 keys of each kind, in base64", async () => {
    for (const { secret } of pkcs8)
      await works(list({}, { GIT_SSH_KEY: btoa(secret), GIT_SSH_KEY_PASSPHRASE: "pw" }));
    const env = { GIT_SSH_KEY: pkcs8[0].secret, GIT_SSH_KEY_PASSPHRASE: "other" };
    await expectFailure(list({}, env), "auth", /^the passphrase for the given key is wrong$/);
  });

  test("a key under a cipher that ssh2 lacks is not blamed on its passphrase", async () => {
    const { path } = sshKey();
    execFileSync("ssh-keygen", [
      "-pq",
      "-a1",
      "-N",
      "sesame",
      "-Z",
      "chacha20-poly1305@openssh.com",
      "-f",
      path,
    ]);
    const env = { GIT_SSH_KEY_FILE: path, GIT_SSH_KEY_PASSPHRASE: "sesame" };
    await expectFailure(list({}, env), "auth", /^the cipher of the given key needs OpenSSH/);
  });

  test("a bundle uses the ssh2 beside it, or else ssh", async () => {
    const directory = tempDir();
    const outfile = `${directory}/main.cjs`;
    const contents = `import { listRemote } from "packwire";
      listRemote(process.argv[2]).then(([{ name }]) => console.log(name), ({ message }) => console.log(message));`;
    const stdin = { contents, resolveDir: import.meta.dirname };
    await build({ stdin, outfile, bundle: true, platform: "node", logLevel: "error" });
    execFileSync("chmod", ["-R", "go=", sshd.home]);
    const run = (PATH) =>
      execFileSync(process.execPath, [outfile, sshd.url + ordinaryHistory()], {
        env: { HOME: sshd.home, PATH },
        encoding: "utf8",
      });

    expect(run(directory)).toMatch(/without the package ssh2.*none on the PATH/);
    expect(run(process.env.PATH)).toBe("HEAD\n");
    symlinkSync(new URL("../../../node_modules", import.meta.url), `${directory}/node_modules`);
    expect(run(directory)).toBe("HEAD\n");
  });

  test("the server is asked for the type of key that is known", () =>
    works(list({ known_hosts: `127.0.0.1 ${secondHostKey.public}` })));

  test("algorithms, methods and variables are as configured", async () => {
    await works(
      list({
        config: "Ciphers novel,aes256-ctr\nMACs ^hmac-sha2-512\nKexAlgorithms -curve*\nConnectTimeout 1m",
      }),
    );
    await expectFailure(list({ config: "Ciphers aes128-cbc" }), "network", /no matching.*cipher/);
    await expectFailure(list({ config: "KexAlgorithms sntrup*" }), "network", /no matching key exchange/);
    await expectFailure(list({ config: "PubkeyAuthentication no" }), "auth");
    await expectFailure(
      list({ config: "PubkeyAcceptedKeyTypes rsa*" }),
      "auth",
      /PubkeyAcceptedAlgorithms rules out/,
    );
    const refs = await list({ config: `SetEnv GIT_CONFIG_PARAMETERS="'transfer.hideRefs=refs'"` });
    expect(refs.map(({ name }) => name)).toEqual(["HEAD"]);
  });

  test("a ProxyCommand carries the connection", async () => {
    const relay = tempDir({
      "relay.cjs": `process.stdin.pipe(require("node:net").connect(process.argv[2], "127.0.0.1")).pipe(process.stdout);`,
    });
    await works(list({ config: `ProxyCommand "${process.execPath}" ${relay}/relay.cjs %p` }));
    await expectFailure(list({ config: "ProxyCommand false" }, withSsh), "network");
  });

  test("an agent's keys are limited by IdentitiesOnly, and its certificates are for ssh", async () => {
    const SSH_AUTH_SOCK = `${tempDir()}/agent`;
    const agent = spawn("ssh-agent", ["-D", "-a", SSH_AUTH_SOCK]);
    onTestFinished(() => void agent.kill());
    await once(agent.stdout, "data");
    const add = (...args) =>
      execFileSync("ssh-add", ["-q", ...args], { env: { ...process.env, SSH_AUTH_SOCK } });
    add(stranger.path, key.path);
    const only = (named) => ({ named, config: "IdentitiesOnly yes\nIdentityFile ~/.ssh/named" });
    await works(list(only(key.public), { SSH_AUTH_SOCK }));
    await expectFailure(list(only(stranger.public), { SSH_AUTH_SOCK }), "auth");
    add("-D");
    add(certified.path);
    await expectFailure(
      list({ id_ed25519: "" }, { SSH_AUTH_SOCK }),
      "auth",
      /agent's 'ssh-ed25519-cert.* needs OpenSSH/,
    );
    await works(list({ id_ed25519: "" }, { SSH_AUTH_SOCK, ...withSsh }));
  });

  const certificate = readFileSync(`${certified.path}-cert.pub`);
  test.each([
    ["@cert-authority", { known_hosts: `@cert-authority [127.0.0.1]:* ${authority.public}` }],
    ["the certificate", { id_ed25519: certified.secret, "id_ed25519-cert.pub": certificate }],
    ["CertificateFile", { id_ed25519: certified.secret, c: certificate, config: "CertificateFile ~/.ssh/c" }],
    ["KnownHostsCommand", { known_hosts: "" }, `KnownHostsCommand /bin/echo ${sshd.knownHosts}`],
  ])("%s is handed over to ssh, or else refused by name", async (name, files, system) => {
    await works(list(files, withSsh, system));
    await expect(list(files, {}, system)).rejects.toThrow(new RegExp(`${name} .* needs OpenSSH`));
  });

  test("ssh is not run in place of a key that it cannot be given", async () => {
    const config = "RevokedHostKeys /dev/null";
    await expectFailure(
      list({ config }, { ...withSsh, GIT_SSH_KEY: key.secret }),
      "unsupported",
      /RevokedHostKeys.*GIT_SSH_KEY$/,
    );
    await works(list({ config, id_ed25519: "" }, { ...withSsh, GIT_SSH_KEY_FILE: key.path }));
  });
});
