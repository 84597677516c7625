import type { Environment, Platform } from "../file-system.ts";

/** What `xcode-select` chose, and then where Apple's tools are by default. */
const DEVELOPER_DIRECTORIES = [
  "/var/db/xcode_select_link",
  "/Applications/Xcode.app/Contents/Developer",
  "/Library/Developer/CommandLineTools",
];

/** As the git that is first on the PATH behaves: Apple's, or one under a prefix, such as Homebrew's. `exists` looks at the disk. */
export function macosPlatform(exists: (path: string) => boolean): Platform {
  function findGit({ PATH = "", DEVELOPER_DIR }: Environment): { configs: string[]; programs: string[] } {
    const directory = PATH.split(":").find((path) => path.startsWith("/") && exists(`${path}/git`));
    const prefix = /^(?!\/usr\/bin\/?$)(.+)\/bin\/?$/.exec(directory ?? "")?.[1];
    if (prefix)
      return {
        configs: [`${prefix}/etc/gitconfig`],
        programs: [`${prefix}/opt/git/libexec/git-core`, `${prefix}/libexec/git-core`],
      };
    // `/usr/bin/git` only starts the one in Apple's tools, whose own file names the keychain helper.
    const tools = [DEVELOPER_DIR, ...DEVELOPER_DIRECTORIES].find(
      (path) => path && exists(`${path}/usr/bin/git`),
    );
    return {
      configs: [...(tools ? [`${tools}/usr/share/git-core/gitconfig`] : []), "/etc/gitconfig"],
      programs: tools ? [`${tools}/usr/libexec/git-core`] : [],
    };
  }

  return {
    name: "macos",
    environment(env) {
      if (env.PATH === undefined) return env;
      const programs = findGit(env).programs.filter(exists);
      return { ...env, PATH: [...new Set([...env.PATH.split(":"), ...programs])].join(":") };
    },
    systemConfigs: (env) => findGit(env).configs,
    refuseName: (name) => (/\p{Surrogate}/u.test(name) ? "on macOS a name has to be UTF-8" : undefined),
  };
}
