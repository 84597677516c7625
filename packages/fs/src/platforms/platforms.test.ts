import { expect, test } from "vitest";
import { macosPlatform } from "./macos.ts";
import { windowsPlatform } from "./windows.ts";

const having =
  (...paths) =>
  (path) =>
    paths.includes(path);

test("on Windows, the home directory and git's own programs are found as git finds them", () => {
  const root = "C:/Program Files/Git";
  const windows = windowsPlatform(
    having("H:\\me", `${root}/cmd/git.exe`, `${root}/usr/bin`, `${root}/mingw64/bin`),
  );
  const given = { Path: '.;"C:\\Program Files\\Git\\cmd\\"', UserProfile: "C:\\Users\\me", http_proxy: "p" };
  const env = windows.environment(given);
  expect(env).toMatchObject({ HOME: "C:/Users/me", http_proxy: "p" });
  expect(env.PATH).toBe(
    `C:\\Program Files\\Git\\mingw64\\bin;C:\\Program Files\\Git\\usr\\bin;${given.Path}`,
  );
  expect(windows.environment(env)).toEqual(env);
  expect(windows.environment({ ...given, HOMEDRIVE: "H:", HOMEPATH: "\\me" }).HOME).toBe("H:/me");
  expect(windows.environment({ ...given, HOMEDRIVE: "X:", HOMEPATH: "\\gone" }).HOME).toBe("C:/Users/me");
  for (const variables of [given, { ProgramFiles: "C:\\Program Files" }])
    expect(windows.systemConfigs(variables)).toEqual([`${root}/etc/gitconfig`]);
  expect([windows.systemConfigs({}), windows.environment({})]).toEqual([[], {}]);
});

test("Windows cannot hold devices, some characters, or a final dot or space", () => {
  const { refuseName } = windowsPlatform(having());
  const refused = ["aux.c", "NUL", "com1 .txt", "CONIN$", "a:b", "a\\b", "what?", "a.", "a ", "\t", "\udc80"];
  expect([...refused, "auxiliary", "com0", "com10", ".a", "a b", "é"].filter(refuseName)).toEqual(refused);
});

test("on macOS, the system config and the helpers are those of the first git on the PATH", () => {
  const [tools, brew] = ["/Library/Developer/CommandLineTools", "/opt/homebrew"];
  const helpers = [`${tools}/usr/libexec/git-core`, `${brew}/opt/git/libexec/git-core`];
  const macos = macosPlatform(having("/usr/bin/git", `${tools}/usr/bin/git`, `${brew}/bin/git`, ...helpers));
  const [apples, brews] = [{ PATH: `/usr/bin:${brew}/bin` }, { PATH: `${brew}/bin:/usr/bin` }];
  expect(macos.systemConfigs(apples)).toEqual([`${tools}/usr/share/git-core/gitconfig`, "/etc/gitconfig"]);
  expect(macos.systemConfigs(brews)).toEqual([`${brew}/etc/gitconfig`]);
  expect([apples, brews].map((env) => macos.environment(env).PATH.split(":").at(-1))).toEqual(helpers);
});
