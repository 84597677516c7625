// Keys, signatures, tokens, and the files that say who may do what. Nothing here connects, or runs a program.

import { createHash, generateKeyPairSync, sign } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { encodeText } from "@packwire/bytes";
import { parseAllowedSigners, verifySshSignature } from "@packwire/history";
import { createToken, parseAccessRules, readToken } from "@packwire/server";
import { generateHostKey } from "@packwire/transport-ssh/server";
import {
  decodeCookieLine,
  decodeSetCookie,
  goesTo,
} from "../../../packages/transport-http/dist/node/cookie.js";
import { netrcCredentials } from "../../../packages/transport-http/dist/node/netrc.js";
import { readHostSettings } from "../../../packages/transport-ssh/dist/config/host-settings.js";
import { KnownHost } from "../../../packages/transport-ssh/dist/keys/known-hosts.js";
import {
  isEncrypted,
  parsePrivateKey,
  publicKeyOf,
  restoreKey,
} from "../../../packages/transport-ssh/dist/keys/private-key.js";
import { encodeFields } from "../../../packages/transport-ssh/dist/keys/wire.js";
import { mutating } from "../mutations.js";

const armoured = (kind, bytes) =>
  `-----BEGIN ${kind}-----\n${Buffer.from(bytes).toString("base64")}\n-----END ${kind}-----\n`;

/** Lends a home directory that holds one file. */
async function withFile(bytes, use) {
  const home = mkdtempSync(`${tmpdir()}/packwire-fuzz-`);
  writeFileSync(`${home}/file`, bytes);
  try {
    return await use(`${home}/file`, { HOME: home });
  } finally {
    rmSync(home, { recursive: true });
  }
}

export async function loginTargets(hash) {
  const { of, ofText } = mutating(hash);
  const pair = generateKeyPairSync("ed25519");
  const key = encodeFields(
    "ssh-ed25519",
    pair.publicKey.export({ format: "der", type: "spki" }).subarray(-32),
  );
  const keyLine = `ssh-ed25519 ${key.toString("base64")}`;
  const payload = encodeText("payload");
  const signed = Buffer.concat([
    Buffer.from("SSHSIG"),
    encodeFields("git", "", "sha512", createHash("sha512").update(payload).digest()),
  ]);
  const signature = Buffer.concat([
    Buffer.from("SSHSIG\0\0\0\x01"),
    encodeFields(key, "git", "", "sha512", encodeFields("ssh-ed25519", sign(null, signed, pair.privateKey))),
  ]);
  const privateKey = generateHostKey();
  const usePrivateKey = (text) => [isEncrypted(restoreKey(text)), publicKeyOf(text), parsePrivateKey(text)];
  const secret = "s".repeat(32);
  const token = await createToken(
    { user: "ann", repositories: ["*"], access: "write", expires: 4e12 },
    secret,
  );
  const url = new URL("https://a.example.com/x/y");
  const address = { host: "a.example.com", port: 2222 };
  const settings = await withFile(
    "GlobalKnownHostsFile none\nUserKnownHostsFile none\nBatchMode yes\n",
    (path, env) => readHostSettings(address, { env, configFiles: [path] }),
  );

  return {
    "SSH signature": of([signature], (bytes) =>
      verifySshSignature(
        { payload, signature: armoured("SSH SIGNATURE", bytes) },
        { allowedSigners: `* ${keyLine}` },
      ),
    ),
    "allowed signers": ofText(
      [
        `"a@x,!b*" namespaces="git,f",valid-after="20200101",valid-before="209901010000Z" ${keyLine} c\n* cert-authority ${keyLine}\n`,
      ],
      (text) =>
        verifySshSignature(
          { payload, signature: armoured("SSH SIGNATURE", signature) },
          { allowedSigners: parseAllowedSigners(text), principal: "a@x" },
        ),
    ),
    "private key": of([Buffer.from(privateKey.replace(/-----.*/g, ""), "base64")], (bytes) =>
      usePrivateKey(armoured("OPENSSH PRIVATE KEY", bytes)),
    ),
    "private key's text": ofText(
      [privateKey, pair.privateKey.export({ format: "pem", type: "pkcs8" })],
      usePrivateKey,
    ),
    "known hosts": ofText(
      [
        `[*.example.com]:2222,!b ${keyLine} c\n@revoked |1|${btoa("s".repeat(20))}|${btoa("h".repeat(20))} ${keyLine}\n`,
      ],
      async (text) =>
        (
          await KnownHost.read({ ...settings, userKnownHostsFiles: [], globalKnownHostsFiles: [] }, text)
        ).check(key),
    ),
    "SSH configuration": ofText(
      [
        `Host *.example.com !b\n  HostName=%h.x\n  Port 22\n  IdentityFile "~/k %r" # c\n  ConnectTimeout 1m30s\nMatch user a,b* !host c\n  User \${HOME}\nMatch all\n  Ciphers -aes*\n  SetEnv A=b\n  ProxyJump u@[::1]:2,c\n`,
      ],
      (_text, bytes) =>
        withFile(bytes, (path, env) => readHostSettings(address, { env, configFiles: [path] })),
    ),
    netrc: ofText(
      ['# c\nmachine a.example.com login "a\\"b" password c\nmacdef m\nx\n\ndefault login d\n'],
      (_text, bytes) =>
        withFile(bytes, (NETRC) =>
          netrcCredentials({ env: { NETRC } }).map((provider) => provider.get({ url })),
        ),
    ),
    cookie: ofText(
      [
        "#HttpOnly_.example.com\tTRUE\t/x\tTRUE\t4000000000\ta\tb",
        "a=b; Domain=.example.com; Path=/x; Max-Age=10; Expires=Wed, 21 Oct 2099 07:28:00 GMT; Secure",
      ],
      (text) =>
        [decodeCookieLine(text), decodeSetCookie(text, url)].map((cookie) => cookie && goesTo(cookie, url)),
    ),
    "access file": ofText(
      [
        '[access]\nversion = 1\n[group "g"]\nmembers = ann, bob\n[repository "t/*"]\nread = @users\nwrite = @g\nprotect = main, r/*\nquota = 500m\n',
      ],
      (text) => parseAccessRules(text).rightsOf("ann", "t/a"),
    ),
    token: ofText([token], async (text) => {
      if (text !== token && (await readToken(text, [secret]))?.user !== undefined)
        throw new Error(`${text} is taken`);
    }),
  };
}
