import type { Config } from "@packwire/config";
import type { PackLimits } from "@packwire/packfile";
import type { ServiceName } from "@packwire/protocol";

/** Each of these, if it is not given, comes from the repository's configuration, and failing that has a default. */
export interface ServerSettings extends PackLimits {
  /** What a client may ask for by id: the values of the refs it sees, what they reach, or anything. Default: `reachable`. */
  wants?: "tips" | "reachable" | "any";
  /** Prefixes of refs to hide, besides the configured ones. `!` shows again, and `^` matches outside the namespace. */
  hideRefs?: readonly string[];
  /** Serves the refs under `refs/namespaces/<namespace>/` as if they were all there is. */
  namespace?: string;
  /** Each defaults to true, or with `gitDefaults` to false. */
  allowFilter?: boolean;
  allowRefInWant?: boolean;
  allowObjectInfo?: boolean;
  allowPushOptions?: boolean;
  gitDefaults?: boolean;
  /** Milliseconds between signs of life while the server is busy. Default: 5,000. */
  keepAlive?: number;
  /** Each defaults to false, and is about branches only. */
  denyDeletes?: boolean;
  denyNonFastForwards?: boolean;
  /** Refuses to move a branch that is checked out. Default: true. */
  denyCurrentBranch?: boolean;
  /** Refuses to delete the branch that `HEAD` is on. Default: true. */
  denyDeleteCurrent?: boolean;
  /** Takes a push that makes the repository shallow. Default: false. */
  allowShallowUpdate?: boolean;
  /** Which pushed objects to refuse: `dangerous` ones, or all that fail `git fsck --strict`. Default: `dangerous`. */
  checks?: "dangerous" | "strict";
  /** Default: true. */
  detectCollisions?: boolean;
  /** One pushed pack, in bytes. Default: 2 GiB. */
  maxPackSize?: number;
  /** The secret that nonces for signed pushes are made with. Servers that share a repository must share it. */
  nonceSeed?: string;
  /** How old a nonce may be, in seconds. Default: 300. */
  nonceLifetime?: number;
}

type Unset = "namespace" | "nonceSeed" | "gitDefaults" | "checks" | keyof PackLimits;

/** The settings of one request. */
export interface Settings extends Required<Omit<ServerSettings, Unset>>, Pick<ServerSettings, Unset> {
  readonly config: Config;
  /** Whether hidden refs' values may be asked for too. */
  readonly hiddenTips: boolean;
  readonly allowAtomic: boolean;
}

export function resolveSettings(given: ServerSettings, config: Config, service: ServiceName): Settings {
  const section = service === "git-upload-pack" ? "uploadpack" : "receive";
  const feature = (key: string): boolean => config.getBoolean(key) ?? !given.gitDefaults;
  const denies = (key: string): boolean => {
    const value = config.getBooleanOr(key, "refuse", "warn", "ignore", "updateinstead");
    return value !== false && value !== "warn" && value !== "ignore";
  };
  const reachable = config.getBoolean("uploadpack.allowReachableSHA1InWant");
  const hidden = config.entries.filter(
    ({ key }) => key === "transfer.hiderefs" || key === `${section}.hiderefs`,
  );
  return {
    config,
    wants: config.getBoolean("uploadpack.allowAnySHA1InWant")
      ? "any"
      : reachable === false
        ? "tips"
        : "reachable",
    hiddenTips: Boolean(reachable || config.getBoolean("uploadpack.allowTipSHA1InWant")),
    allowFilter: feature("uploadpack.allowFilter"),
    allowRefInWant: feature("uploadpack.allowRefInWant"),
    allowObjectInfo: config.getBoolean("transfer.advertiseObjectInfo") ?? true,
    allowPushOptions: feature("receive.advertisePushOptions"),
    allowAtomic: config.getBoolean("receive.advertiseAtomic") ?? true,
    keepAlive: (config.getInteger(`${section}.keepAlive`) ?? 5) * 1000,
    denyDeletes: config.getBoolean("receive.denyDeletes") ?? false,
    denyNonFastForwards: config.getBoolean("receive.denyNonFastForwards") ?? false,
    denyCurrentBranch: denies("receive.denyCurrentBranch"),
    denyDeleteCurrent: denies("receive.denyDeleteCurrent"),
    allowShallowUpdate: config.getBoolean("receive.shallowUpdate") ?? false,
    detectCollisions: true,
    maxPackSize: (config.getInteger("receive.maxInputSize") ?? 2 ** 31) || Infinity,
    nonceSeed: config.get("receive.certNonceSeed"),
    nonceLifetime: config.getInteger("receive.certNonceSlop") || 300,
    ...definedOf(given),
    hideRefs: [...hidden.map(({ value }) => value ?? ""), ...(given.hideRefs ?? [])],
  };
}

export function definedOf<Value extends object>(value: Value): Partial<Value> {
  return Object.fromEntries(Object.entries(value).filter(([, item]) => item !== undefined)) as Partial<Value>;
}
