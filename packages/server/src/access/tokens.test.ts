import { sealToken } from "@packwire/protocol/internal";
import { accessHooks, createToken, readToken } from "@packwire/server";
import { parseTokenSecrets } from "@packwire/server/internal";
import { expect, onTestFinished, test, vi } from "vitest";

const [SECRET, OTHER] = ["s".repeat(32), "o".repeat(32)];
const claims = () => ({
  user: "ann",
  repositories: ["team/*"],
  access: "read",
  expires: Date.now() + 60_000,
});

test("a token is read with any of the secrets, and not once it has been altered", async () => {
  const given = claims();
  const token = await createToken({ ...given, repositories: ["/team/*.git"] }, SECRET);
  expect(encodeURIComponent(token)).toBe(token);
  expect(await readToken(token, [OTHER, SECRET])).toEqual({
    ...given,
    id: expect.stringMatching(/^[0-9a-f]{16}$/),
  });
  expect(await readToken(token, [OTHER])).toBeUndefined();
  for (let at = 0; at < token.length - 1; at++) {
    const altered = token.slice(0, at) + (token[at] === "2" ? "3" : "2") + token.slice(at + 1);
    expect(await readToken(altered, [SECRET])).toBeUndefined();
  }
});

test("a token of version 1 stays good", async () => {
  expect(
    await readToken(
      "packwire1_U95vlSuyhQhCZnrkHEn2BC7XFycPg4o1wQgfh4kfN3d_kKzXaM3qddBZu_qSxoY7fPX4mxZTUYXkXjRElAQj7sSCnlrKdjR1kKfTr5RjicGK9egNCr7nPz7O3EnNiNL4Azd4ZUwUbB_rc-eRqBA3gg4QnANz4HrdtyytY2y7aUw",
      [SECRET],
    ),
  ).toMatchObject({
    user: "ann",
    repositories: ["r"],
    access: "write",
  });
});

test("neither an LFS token nor one made with an unset secret passes for one", async () => {
  expect(
    await readToken(`packwire1_${await sealToken(claims(), "lfs token", SECRET)}`, [SECRET]),
  ).toBeUndefined();
  for (const secret of ["", undefined])
    expect(
      await readToken(`packwire1_${await sealToken(claims(), "access token 1", secret)}`, [secret]),
    ).toBeUndefined();
});

test.each([
  { user: "" },
  { repositories: [] },
  { repositories: "team" },
  { repositories: ["a/"] },
  { access: "admin" },
  { expires: Date.now() / 1000 + 60 },
  { expires: Infinity },
])("%o makes no token", (change) =>
  expect(createToken({ ...claims(), ...change }, SECRET)).rejects.toMatchObject({ code: "invalid-argument" }),
);

test("a short secret is refused, and not shown", async () => {
  await expect(createToken(claims(), "short")).rejects.toThrow("needs 32 characters");
  expect(parseTokenSecrets(Buffer.from(`# new\r\n${SECRET} \r\n\r\n${OTHER}`))).toEqual([SECRET, OTHER]);
  expect(() => parseTokenSecrets(Buffer.from(`${SECRET}\nhunter2`))).toThrow(
    /^line 2 of the token secrets has under 32 characters$/,
  );
});

test("a token expires", async () => {
  const { authenticate } = accessHooks({ tokenSecrets: () => [SECRET] });
  const login = { type: "token", token: await createToken(claims(), SECRET) };
  expect(await authenticate(login, {})).toBe("ann");
  vi.setSystemTime(Date.now() + 60_000);
  onTestFinished(() => vi.useRealTimers());
  await expect(authenticate(login, {})).rejects.toMatchObject({
    code: "auth",
    message: expect.stringContaining("expired"),
  });
});
