import { createPublicKey, generateKeyPairSync } from "node:crypto";
import { describe, expect, test } from "vitest";
import { expectFailure } from "../../../../test/support/properties.ts";
import { generateHostKey } from "../server.ts";
import { checkKeyFile, isEncrypted, parsePrivateKey, publicKeyOf, restoreKey } from "./private-key.ts";

const locked = { cipher: "aes-256-cbc", passphrase: "sésame" };

describe.each([
  ["rsa", { modulusLength: 1024 }, "pkcs1"],
  ["ec", { namedCurve: "P-256" }, "sec1"],
  ["ec", { namedCurve: "P-521" }, "sec1"],
  ["ed25519", {}, "pkcs8"],
])("%s %j", (kind, parameters, ownType) => {
  const { privateKey, publicKey } = generateKeyPairSync(kind, parameters);

  test.each([...new Set(["pkcs8", ownType])])("is read from %s, encrypted or not", (type) => {
    for (const lock of [{}, locked]) {
      const text = restoreKey(privateKey.export({ format: "pem", type, ...lock }).replaceAll("\n", " "));
      const key = parsePrivateKey(text, lock.passphrase);
      expect(createPublicKey(key.getPrivatePEM()).equals(publicKey)).toBe(true);
      expect(key.verify("data", key.sign("data"))).toBe(true);
      expect(isEncrypted(text)).toBe(lock === locked);
      if (lock === locked)
        expect([parsePrivateKey(text), parsePrivateKey(text, "no")]).toEqual([undefined, undefined]);
    }
  });
});

const text = generateHostKey("ed25519");
const base64 = Buffer.from(text).toString("base64");

test.each(
  Object.entries({
    "in base64": base64,
    "in base64 with line breaks": base64.replace(/.{76}/g, "$&\r\n"),
    "in base64 of UTF-16": Buffer.from(`\ufeff${text}`, "utf16le").toString("base64"),
    "as JSON": JSON.stringify(text.replaceAll("\n", "\r\n")),
    "on one line": text.replaceAll("\n", " "),
    "indented after a title": `Deploy key\n${text}`.replace(/^/gm, "    "),
  }),
)("a key may be given %s", async (_, given) => {
  expect(parsePrivateKey(restoreKey(given)).getPublicSSH()).toEqual(publicKeyOf(text));
  await expectFailure(
    () => checkKeyFile({ GIT_SSH_KEY_FILE: given }),
    "invalid-argument",
    /takes a path: [\w ]+$/,
  );
});

test("a key that is cut short is no key", () => {
  const lines = text.trim().split("\n");
  for (let kept = 1; kept < lines.length - 2; kept++)
    expect(parsePrivateKey(restoreKey([...lines.slice(0, kept), lines.at(-1)].join("\n")))).toBeUndefined();
});
