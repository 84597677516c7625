import { spawnSync } from "node:child_process";
import { createHash, generateKeyPairSync, sign } from "node:crypto";
import { readFileSync } from "node:fs";
import { decodeText, encodeText } from "@packwire/bytes";
import { parseAllowedSigners, signatureOf, verifySshSignature } from "@packwire/history";
import { hashAlgorithms } from "@packwire/oid";
import { beforeAll, describe, expect, test } from "vitest";
import { workTreeWith } from "../../../../test/support/commits.ts";
import { git, gitBytes, tryGit, writeObject } from "../../../../test/support/git.ts";
import { expectFailure } from "../../../../test/support/properties.ts";
import { tempDir, writeFiles } from "../../../../test/support/temp.ts";

const keys = tempDir();
const keygen = (args, input = "") => spawnSync("ssh-keygen", args, { cwd: keys, input, encoding: "utf8" });
const publicKey = (name) => readFileSync(`${keys}/${name}.pub`, "utf8").trim();
const TYPES = {
  ed: "ed25519",
  ca: "ed25519",
  p256: "ecdsa -b 256",
  p384: "ecdsa -b 384",
  p521: "ecdsa -b 521",
  rsa: "rsa -b 1024",
};
const PAYLOAD = "what is signed\n";
const TIME = Date.UTC(2024, 5, 15) / 1000;

const signedBy = (name, ...flags) => ({
  payload: encodeText(PAYLOAD),
  signature: keygen(["-Y", "sign", "-n", "git", "-f", name, ...flags], PAYLOAD).stdout,
  time: TIME,
});

/** Our verdict for ann@x, after checking that ssh-keygen passes it just if we do. */
async function verdictOf(signed, allowedSigners, revokedKeys = "") {
  writeFiles(keys, {
    allowed: `${allowedSigners}\n`,
    signature: signed.signature,
    revoked: `# none\n${revokedKeys}\n`,
  });
  const flags = "-Y verify -n git -f allowed -s signature -r revoked -I ann@x -Overify-time=20240615Z".split(
    " ",
  );
  const { status, stdout } = keygen(flags, decodeText(signed.payload));
  const verdict = await verifySshSignature(signed, { allowedSigners, revokedKeys, principal: "ann@x" });
  expect(verdict.status === "good", verdict.reason).toBe(status === 0);
  if (status === 0) expect(stdout).toContain(` key ${verdict.fingerprint}\n`);
  return verdict.status;
}

describe.runIf(!keygen(["-l", "-f", "absent"]).error)("with ssh-keygen", () => {
  beforeAll(() => {
    for (const [name, type] of Object.entries(TYPES))
      keygen(["-q", "-N", "", "-f", name, "-t", ...type.split(" ")]);
  });

  test.each(["ed", "p256", "p384", "p521", "rsa"])("a key and an authority of the type %s", async (name) => {
    const [signed, allowed] = [signedBy(name), `ann@x ${publicKey(name)}`];
    expect(await verdictOf(signed, allowed)).toBe("good");
    expect(await verdictOf(signedBy(name, "-Ohashalg=sha256"), allowed)).toBe("good");
    expect(await verdictOf({ ...signed, payload: encodeText("other") }, allowed)).toBe("bad");
    expect(await verdictOf(signed, allowed, publicKey(name))).toBe("revoked");
    keygen(["-s", name, "-I", "id", "-n", "ann@x", `${name}.pub`]);
    expect(await verdictOf(signedBy(`${name}-cert.pub`), `*@x cert-authority ${publicKey(name)}`)).toBe(
      "good",
    );
  });

  test.each([
    ["bob@x,a?n@* KEY", "good"],
    ['# comment\n\n  "bob b,ann@x"\tKEY\r', "good"],
    ["*@x,!ann@x KEY", "untrusted"],
    ["Ann@x KEY", "untrusted"],
    ["[a]nn@x KEY", "untrusted"],
    ['ann@x namespaces="file,g*" KEY', "good"],
    ['ann@x NAMESPACES="*,!git" KEY', "untrusted"],
    ["ann@x cert-authority KEY", "untrusted"],
    ['ann@x valid-after="20240615Z",valid-before="202406150001Z" KEY', "good"],
    ['ann@x valid-before="20240615Z" KEY', "good"],
    ['ann@x valid-after="20240615000001Z" KEY', "untrusted"],
    ['ann@x valid-before="20240614235959Z" KEY', "untrusted"],
    ['ann@x valid-before="20240101" KEY\nann@x valid-after="20240102" KEY', "good"],
  ])("the allowed signers %j", async (text, status) => {
    expect(await verdictOf(signedBy("ed"), text.replaceAll("KEY", publicKey("ed")))).toBe(status);
  });

  test.each([
    ["-n bob@x,ann@x -V 20240615Z:20240616Z -O force-command=true", "*@x cert-authority CA", "", "good"],
    ["-n ann@x -V 20240101Z:20240615Z", "*@x cert-authority CA", "", "untrusted"],
    ["-n ann@x -V 20240616Z:20250101Z", "*@x cert-authority CA", "", "untrusted"],
    ["-n bob@x", "*@x cert-authority CA", "", "untrusted"],
    ["-z 1", "*@x cert-authority CA", "", "untrusted"],
    ["-n ann@x -h", "*@x cert-authority CA", "", "untrusted"],
    ["-n ann@x", "*@y cert-authority CA", "", "untrusted"],
    ["-n ann@x", "*@x CA\n*@x KEY", "", "untrusted"],
    ["-n ann@x", "*@x cert-authority CA", "CA", "revoked"],
    ["-n ann@x", "*@x cert-authority CA", "KEY", "revoked"],
  ])("a certificate made with %s, against %j less %j", async (flags, allowed, revoked, status) => {
    expect(keygen(["-s", "ca", "-I", "id", ...flags.split(" "), "ed.pub"]).status).toBe(0);
    const fill = (text) => text.replace(/CA|KEY/g, (word) => publicKey(word === "CA" ? "ca" : "ed"));
    expect(await verdictOf(signedBy("ed-cert.pub"), fill(allowed), fill(revoked))).toBe(status);
  });

  const wire = (...parts) =>
    Buffer.concat(
      parts
        .map((part) => Buffer.from(part))
        .flatMap((part) => [Uint8Array.of(0, 0, part.length >> 8, part.length), part]),
    );
  const armour = (bytes) =>
    `-----BEGIN SSH SIGNATURE-----\n${bytes.toString("base64")}\n-----END SSH SIGNATURE-----\n`;

  // There is no device here, so this does what one would.
  test.each(["sk-ssh-ed25519@openssh.com", "sk-ecdsa-sha2-nistp256@openssh.com"])("%s", async (type) => {
    const isEcdsa = type.includes("ecdsa");
    const pair = isEcdsa
      ? generateKeyPairSync("ec", { namedCurve: "P-256" })
      : generateKeyPairSync("ed25519");
    const point = pair.publicKey.export({ format: "der", type: "spki" }).subarray(isEcdsa ? -65 : -32);
    const key = wire(type, ...(isEcdsa ? ["nistp256"] : []), point, "ssh:");
    const sha256 = (data) => createHash("sha256").update(data).digest();
    const message = Buffer.concat([Buffer.from("SSHSIG"), wire("git", "", "sha256", sha256(PAYLOAD))]);
    const state = (counter) => Uint8Array.of(1, 0, 0, 0, counter);
    const made = sign(
      isEcdsa ? "sha256" : null,
      Buffer.concat([sha256("ssh:"), state(7), sha256(message)]),
      pair.privateKey,
    );
    const numbers = isEcdsa ? wire(made.subarray(4, 4 + made[3]), made.subarray(6 + made[3])) : made;
    for (const [counter, status] of [
      [7, "good"],
      [8, "bad"],
    ]) {
      const body = wire(key, "git", "", "sha256", Buffer.concat([wire(type, numbers), state(counter)]));
      const signature = armour(Buffer.concat([Buffer.from("SSHSIG\0\0\0\x01"), body]));
      const signed = { payload: encodeText(PAYLOAD), signature, time: TIME };
      expect(await verdictOf(signed, `ann@x ${type} ${key.toString("base64")}`)).toBe(status);
    }
  });

  test("no changed byte of a certified signature passes, and none throws", async () => {
    keygen(["-s", "ca", "-I", "id", "-n", "ann@x", "ed.pub"]);
    const signed = signedBy("ed-cert.pub");
    const allowedSigners = parseAllowedSigners(`*@x cert-authority ${publicKey("ca")}`);
    const bytes = Buffer.from(signed.signature.replace(/-.*-/g, ""), "base64");
    const check = (changed) =>
      verifySshSignature({ ...signed, signature: armour(Buffer.from(changed)) }, { allowedSigners });
    expect(await check(bytes)).toMatchObject({ status: "good", principals: ["ann@x"] });
    for (const [index, byte] of bytes.entries())
      expect((await check(bytes.with(index, byte ^ 1))).status).toMatch(/^(?:bad|unsupported)$/);
  });

  test("what is not supported is named, and never passes", async () => {
    const allowedSigners = `ann@x ${publicKey("ed")}\n* cert-authority ${publicKey("rsa")}`;
    const refusal = async (signed, options) => {
      const { status, reason } = await verifySshSignature(signed, { allowedSigners, ...options });
      return `${status}: ${reason}`;
    };
    const signed = signedBy("ed");
    expect(await refusal({ ...signed, signature: "-----BEGIN PGP SIGNATURE-----\n" })).toMatch(
      /^unsupported.*PGP/,
    );
    expect(await refusal({ ...signed, signature: `${signed.signature}unsigned text\n` })).toMatch(
      /^bad.*after/,
    );
    expect(await refusal(signed, { namespace: "file" })).toMatch(/^bad.*'git'/);
    keygen(["-s", "rsa", "-t", "ssh-rsa", "-I", "id", "-n", "ann@x", "ed.pub"]);
    expect(await refusal(signedBy("ed-cert.pub"))).toMatch(/^unsupported.*'ssh-rsa'/);
    keygen(["-s", "rsa", "-O", "critical:new@x", "-I", "id", "-n", "ann@x", "ed.pub"]);
    expect(await refusal(signedBy("ed-cert.pub"))).toMatch(/^unsupported.*new@x/);
    keygen(["-k", "-f", "list", "ed.pub"]);
    await expectFailure(refusal(signed, { revokedKeys: readFileSync(`${keys}/list`) }), "unsupported", /KRL/);
    await expectFailure(refusal(signed, { revokedKeys: "SHA256:abc" }), "invalid-config", /line 1/);
  });

  test.each([
    ["KEY", /starts with a key/],
    ["# a comment\rann@x KEY", /carriage return/],
    ["ann@x", /needs principals/],
    ["ann@x, bob@x KEY", /unknown option 'bob@x'/],
    ["ann@x namespaces=git KEY", /double quotes/],
    ['ann@x valid-before="2024-01-01" KEY', /YYYYMMDD/],
    ['ann@x valid-before="20240230" KEY', /YYYYMMDD/],
    ['ann@x valid-before="20240101",valid-before="20990101" KEY', /repeats/],
    ["ann@x ssh-rsa AAAA", /no valid key/],
  ])("the line %j is refused", (line, problem) => {
    const parse = () => parseAllowedSigners(`\ufeff# people\n${line.replace("KEY", publicKey("ed"))}`);
    expect(parse).toThrow(problem);
    expect(parse).toThrow(/^line 2 /);
  });

  test.each(hashAlgorithms)("commits and tags pass just if git passes them (%s)", async (hash) => {
    const path = workTreeWith({}, hash);
    const settings = [
      "gpg.format=ssh",
      `user.signingKey=${keys}/ed`,
      `gpg.ssh.allowedSignersFile=${keys}/allowed`,
    ].flatMap((one) => ["-c", one]);
    const env = { GIT_COMMITTER_DATE: `${TIME} +0000` };
    git(path, [...settings, "commit", "-qS", "--allow-empty", "-m", "signed"], { env });
    git(path, [...settings, "tag", "-sm", "signed", "v1"], { env });
    const allowedSigners = `ann@x valid-after="20240601",valid-before="20240701" ${publicKey("ed")}\n`;
    writeFiles(keys, { allowed: allowedSigners });
    const other = hash === "sha1" ? "gpgsig-sha256" : "gpgsig";
    const passed = [];
    for (const type of ["commit", "tag"]) {
      const text = decodeText(gitBytes(path, ["cat-file", type, "v1"]));
      for (const header of ["", `${other} one\n two\n`, "gpgsigned x\n", "extra x\n"]) {
        const content = encodeText(text.replace("\n\n", `\n${header}\n`));
        const theirs = tryGit(path, [...settings, `verify-${type}`, "-v", writeObject(path, type, content)]);
        const signed = signatureOf({ type, content });
        expect(signed).toMatchObject({ format: "ssh", time: TIME, payload: theirs.bytes });
        passed.push((await verifySshSignature(signed, { allowedSigners })).status === "good");
        expect(passed.at(-1)).toBe(theirs.status === 0);
      }
    }
    expect(passed).toEqual([true, true, true, false, true, true, false, false]);
    expect(
      signatureOf({ type: "commit", content: gitBytes(path, ["cat-file", "commit", "HEAD~"]) }),
    ).toBeUndefined();
  });
});
