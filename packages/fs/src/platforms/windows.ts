import type { Environment, Platform } from "../file-system.ts";

const DEVICE = /^(?:con|prn|aux|nul|conin\$|conout\$|com[1-9¹²³]|lpt[\d¹²³]) *(?:\.|$)/i;
/** Where Git for Windows keeps its own programs, by processor. */
const BUILDS = ["mingw64", "clangarm64", "mingw32"];

const slashed = (path: string): string => path.replaceAll("\\", "/").replace(/(?<=[^:])\/+$/, "");

/** Node can make some of these, but git and most other programs could then neither open nor remove them. */
function refuseName(name: string): string | undefined {
  if (/[<>:"|?*\\\0-\x1f]/.test(name))
    return 'on Windows a name cannot hold a control character, or any of <>:"|?*\\';
  if (/\p{Surrogate}/u.test(name)) return "on Windows a name has to be UTF-8";
  if (/[ .]$/.test(name) && name !== "." && name !== "..")
    return "on Windows a name cannot end in a dot or a space";
  return DEVICE.test(name) ? "on Windows that is the name of a device" : undefined;
}

/** Windows ignores the case of a variable's name, but a copy of `process.env` does not. A name in capitals comes first. */
function inCapitals(env: Environment): Record<string, string | undefined> {
  const others = Object.entries(env).map(([name, value]) => [
    name.toUpperCase(),
    env[name.toUpperCase()] ?? value,
  ]);
  // Curl and git look for these in lower case.
  const kept = Object.entries(env).filter(([name]) => /^\w+_proxy$/.test(name));
  return Object.fromEntries([...others, ...kept]);
}

/** As Git for Windows behaves. `exists` looks at the disk. */
export function windowsPlatform(exists: (path: string) => boolean): Platform {
  let last: { key: string; root: string | undefined } | undefined;

  /** Its installer puts only `cmd` on the PATH, or nothing. */
  function findGit({ PATH = "", PROGRAMFILES, LOCALAPPDATA }: Environment): string | undefined {
    const key = [PATH, PROGRAMFILES, LOCALAPPDATA].join();
    if (last?.key === key) return last.root;
    const roots = [
      ...PATH.split(";")
        .map((directory) => slashed(directory.replaceAll('"', "")))
        .filter((directory) => /^(?:[a-z]:|\/)\//i.test(directory) && exists(`${directory}/git.exe`))
        .map((directory) =>
          directory.replace(new RegExp(`(?:/(?:${BUILDS.join("|")}))?/(?:cmd|bin)$`, "i"), ""),
        ),
      PROGRAMFILES && `${slashed(PROGRAMFILES)}/Git`,
      LOCALAPPDATA && `${slashed(LOCALAPPDATA)}/Programs/Git`,
    ];
    last = { key, root: roots.find((root) => root && exists(`${root}/cmd/git.exe`)) };
    return last.root;
  }

  function homeOf({ HOME, HOMEDRIVE, HOMEPATH, USERPROFILE }: Environment): string | undefined {
    // A home on a network drive may be out of reach, and an elevated prompt can have the system's directory for one.
    const drive =
      HOMEDRIVE && HOMEPATH && !/\\system32\\?$/i.test(HOMEPATH) ? HOMEDRIVE + HOMEPATH : undefined;
    const home = HOME || (drive && exists(drive) ? drive : USERPROFILE);
    return home && slashed(home);
  }

  return {
    name: "windows",
    refuseName,
    environment(given) {
      const env = inCapitals(given);
      const [home, root] = [homeOf(env), findGit(env)];
      if (home) env.HOME = home;
      if (!root) return env;
      const own = [...BUILDS.flatMap((build) => [`${build}/libexec/git-core`, `${build}/bin`]), "usr/bin"]
        .filter((directory) => exists(`${root}/${directory}`))
        .map((directory) => `${root}/${directory}`.replaceAll("/", "\\"));
      return { ...env, PATH: [...new Set([...own, ...(env.PATH?.split(";") ?? [])])].join(";") };
    },
    systemConfigs(env) {
      const root = findGit(inCapitals(env));
      return root ? [`${root}/etc/gitconfig`] : [];
    },
  };
}
