import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { expectFailure } from "../../../../test/support/properties.ts";
import { tempDir } from "../../../../test/support/temp.ts";
import { readHostSettings } from "../config/host-settings.ts";
import { generateHostKey } from "../server.ts";
import { KnownHost } from "./known-hosts.ts";
import { publicKeyOf } from "./private-key.ts";
import { typeOfKey } from "./wire.ts";

const [key, other] = [generateHostKey("ecdsa"), generateHostKey("ed25519")].map(publicKeyOf);
const [KEY, OTHER] = [key, other].map((blob) => `${typeOfKey(blob)} ${blob.toString("base64")}`);

async function open(known_hosts, config = "", port = 2222) {
  const HOME = tempDir({ ".ssh/known_hosts": known_hosts, config: `GlobalKnownHostsFile none\n${config}` });
  const settings = await readHostSettings(
    { host: "Box.invalid", port },
    { env: { HOME }, configFiles: [`${HOME}/config`] },
  );
  return { known: await KnownHost.read(settings), path: `${HOME}/.ssh/known_hosts` };
}

test.each([
  [`[box.invalid]:2222 ${KEY}`],
  [`# note\r\n\r\n\t a,[BOX.invalid]:2222\t${KEY} a comment\r\n`],
  [`[*.invalid]:2?22,![a.invalid]:2222 ${KEY}`],
  [`[box.invalid]:2222 ${OTHER}\n[box.invalid]:2222 ${KEY}`],
  [`box.invalid ${KEY}`],
  [`@cert-authority * ${OTHER}\n* ${KEY}`],
  [`alias ${KEY}`, "HostKeyAlias Alias"],
  [Buffer.from(`\ufeff* ${KEY}\r\n`, "utf16le")],
])("a key is trusted, and its type asked for first (%#)", async (text, config) => {
  const { known } = await open(text, config);
  expect(() => known.check(key)).not.toThrow();
  expect(known.algorithms.slice(0, text.includes(`2222 ${OTHER}`) ? 2 : 1)).toContain(typeOfKey(key));
});

test.each([
  [`[box.invalid]:2223 ${KEY}\n#[box.invalid]:2222 ${KEY}`, /is not known/],
  [`[*]:2222,![box.*]:2222 ${KEY}`, /is not known/],
  [`box.invalid ${OTHER}\n[box.invalid]:2222 ssh-rsa damaged`, /is not known/],
  [`box.invalid ${KEY}\n[box.invalid]:2222 ${OTHER}`, /has changed.*known_hosts:2/],
  [`[box.invalid]:2222 ${KEY}\n@revoked * ${KEY}`, /is revoked/],
  [`@cert-authority * ${KEY}`, /@cert-authority at .*:1 needs OpenSSH/, "StrictHostKeyChecking accept-new"],
  [`* ${OTHER}`, /has changed/, "StrictHostKeyChecking no"],
  [`box.invalid ${KEY}`, /is not known/, "HostKeyAlias alias"],
])("a key is refused (%#)", async (text, message, config) => {
  const { known } = await open(text, config);
  await expectFailure(() => known.check(key), "auth", message);
});

test.each([
  ["utf8", "no", /^# mine\nbox\.invalid ecdsa\S+ \S+\n$/],
  ["utf8", "yes", /^# mine\n\|1\|\S+ ecdsa\S+ \S+\n$/],
  ["utf16le", "no", /^# mine\nbox\.invalid ecdsa\S+ \S+\n$/],
])("a new key is added once, in %s, with HashKnownHosts %s", async (encoding, hashed, expected) => {
  const config = `StrictHostKeyChecking accept-new\nHashKnownHosts ${hashed}`;
  const { known, path } = await open(Buffer.from("\ufeff# mine", encoding), config, 22);
  for (const _ of ["at first", "when the connection's keys are renewed"]) {
    known.check(key);
    await known.remember();
  }
  expect(readFileSync(path, encoding).slice(1)).toMatch(expected);
  const later = await open(readFileSync(path), config, 22);
  await expectFailure(() => later.known.check(other), "auth", /has changed/);
});
