import { GitError } from "@packwire/bytes";
import { Config } from "@packwire/config";
import type { ArchiveOptions } from "@packwire/history";
import type { PackLimits } from "@packwire/packfile";
import type { ServiceName, ServiceRequest } from "@packwire/protocol";
import { type FilterPolicy, readFilterPolicy } from "./upload/filters.ts";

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
  /** Whether clones may be sent elsewhere for objects, by `bundle-uri` and `packfile-uris`. Default: true. */
  links?: boolean;
  /** Whether `git archive --remote` is served. Default: as git does, which over HTTP and `git://` is only if a setting says so. */
  allowArchives?: boolean;
  /** The filters and the limits of those archives. */
  archiveOptions?: Pick<
    ArchiveOptions,
    "filters" | "maxSize" | "maxObjectSize" | "maxZipListSize" | "maxPaths" | "maxTreeDepth"
  >;
  /** Milliseconds between signs of life while the server is busy. Default: 5,000. */
  keepAlive?: number;
  /** Each defaults to false, and is about branches only. */
  denyDeletes?: boolean;
  denyNonFastForwards?: boolean;
  /** Patterns of full names, in which `*` is anything. These refs cannot be deleted, and only a branch can move: forward. */
  protectedRefs?: readonly string[];
  /** Patterns likewise. These refs cannot be made or changed at all. */
  readOnlyRefs?: readonly string[];
  /** The bytes that the repository's objects and large files may take up together. Default: any number. */
  quota?: number;
  /** Refuses to move a branch that is checked out. Default: true. */
  denyCurrentBranch?: boolean;
  /** Refuses to delete the branch that `HEAD` is on. Default: true. */
  denyDeleteCurrent?: boolean;
  /** Prefixes of the refs that go to `procReceive`, besides the configured ones. They are as in `receive.procReceiveRefs`. */
  procReceiveRefs?: readonly string[];
  /** Takes refs whose history is not all there, for a caller that checks that itself. Default: false. */
  skipConnectivityCheck?: boolean;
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

type Unset =
  | "namespace"
  | "allowArchives"
  | "archiveOptions"
  | "nonceSeed"
  | "gitDefaults"
  | "checks"
  | "skipConnectivityCheck"
  | "protectedRefs"
  | "readOnlyRefs"
  | "quota"
  | keyof PackLimits;
type Replaced = "denyCurrentBranch" | "denyDeleteCurrent";
type Denial = "refuse" | "warn" | "ignore" | "updateinstead";

/** The settings of one request. */
export interface Settings
  extends Required<Omit<ServerSettings, Unset | Replaced>>,
    Pick<ServerSettings, Unset> {
  readonly config: Config;
  /** Whether hidden refs' values may be asked for too. */
  readonly hiddenTips: boolean;
  readonly allowAtomic: boolean;
  readonly allowSidebandAll: boolean;
  readonly advertiseSessionId: boolean;
  readonly updateServerInfo: boolean;
  readonly currentBranch: Denial;
  readonly deleteCurrent: Denial;
  readonly filters: FilterPolicy;
  readonly packObjectsHook: string | undefined;
}

/** A repository's own configuration may be anyone's, and fetching from it must run nothing. */
function protectedPartOf({ entries }: Config): Config {
  return new Config(
    entries.filter(({ scope }) => scope === "system" || scope === "global" || scope === "command"),
  );
}

/** The values of several keys, in the order in which they were set. */
function valuesOf({ entries }: Config, isWanted: (key: string) => boolean): string[] {
  return entries.filter(({ key }) => isWanted(key)).flatMap((entry) => new Config([entry]).getAll(entry.key));
}

export function resolveSettings(given: ServerSettings, whole: Config, service: ServiceName): Settings {
  const section = service === "git-upload-pack" ? "uploadpack" : "receive";
  // A bad value fails every request to its own service, and none to the other.
  const other = section === "receive" ? "uploadpack" : "receive.";
  const config = new Config(whole.entries.filter(({ key }) => !key.startsWith(other)));
  const feature = (key: string): boolean => config.getBoolean(key) ?? !given.gitDefaults;
  const denial = (option: Replaced): Denial => {
    const value =
      given[option] ?? config.getBooleanOr(`receive.${option}`, "refuse", "warn", "ignore", "updateinstead");
    return typeof value === "string" ? value : value === false ? "ignore" : "refuse";
  };
  const reachable = config.getBoolean("uploadpack.allowReachableSHA1InWant");
  const hidden = valuesOf(config, (key) => key === "transfer.hiderefs" || key === `${section}.hiderefs`);
  // These are read when a pack comes, but one with no value is refused now.
  valuesOf(config, (key) => key.startsWith("receive.fsck."));
  return {
    config,
    wants: config.getBoolean("uploadpack.allowAnySHA1InWant")
      ? "any"
      : reachable === false
        ? "tips"
        : "reachable",
    hiddenTips: Boolean(reachable || config.getBoolean("uploadpack.allowTipSHA1InWant")),
    allowFilter: feature("uploadpack.allowFilter"),
    filters: readFilterPolicy(config),
    allowRefInWant: feature("uploadpack.allowRefInWant"),
    allowSidebandAll: config.getBoolean("uploadpack.allowSidebandAll") ?? false,
    allowObjectInfo: feature("transfer.advertiseObjectInfo"),
    packObjectsHook: protectedPartOf(config).get("uploadpack.packObjectsHook"),
    advertiseSessionId: config.getBoolean("transfer.advertiseSID") ?? false,
    allowPushOptions: feature("receive.advertisePushOptions"),
    allowAtomic: config.getBoolean("receive.advertiseAtomic") ?? true,
    keepAlive: (config.getInteger(`${section}.keepAlive`) ?? 5) * 1000,
    denyDeletes: config.getBoolean("receive.denyDeletes") ?? false,
    denyNonFastForwards: config.getBoolean("receive.denyNonFastForwards") ?? false,
    currentBranch: denial("denyCurrentBranch"),
    deleteCurrent: denial("denyDeleteCurrent"),
    allowShallowUpdate: config.getBoolean("receive.shallowUpdate") ?? false,
    updateServerInfo: config.getBoolean("receive.updateServerInfo") ?? false,
    detectCollisions: true,
    links: true,
    maxPackSize: (config.getInteger("receive.maxInputSize") ?? 2 ** 31) || Infinity,
    nonceSeed: config.get("receive.certNonceSeed"),
    nonceLifetime: config.getInteger("receive.certNonceSlop") || 300,
    ...definedOf(given),
    hideRefs: [...hidden, ...(given.hideRefs ?? [])],
    procReceiveRefs: [...config.getAll("receive.procReceiveRefs"), ...(given.procReceiveRefs ?? [])],
  };
}

/** A repository can turn a service off for HTTP or for `git://`. Turning one on is for the hooks, but for archives. */
export function checkServiceEnabled(
  config: Config,
  { transport, service, archive }: Pick<ServiceRequest, "transport" | "service" | "archive">,
  { allowArchives }: ServerSettings = {},
): void {
  const section = transport === "git" ? "daemon" : transport === "http" && "http";
  if (archive) {
    const key = section === "daemon" ? "daemon.uploadarch" : "http.uploadarchive";
    if (allowArchives ?? (!section || config.getBoolean(key))) return;
    throw new GitError("forbidden", "service not enabled: git-upload-archive");
  }
  const name = service === "git-upload-pack" ? "uploadpack" : "receivepack";
  if (section && config.getBoolean(`${section}.${name}`) === false)
    throw new GitError("forbidden", `service not enabled: ${service}`);
}

export function definedOf<Value extends object>(value: Value): Partial<Value> {
  return Object.fromEntries(Object.entries(value).filter(([, item]) => item !== undefined)) as Partial<Value>;
}
