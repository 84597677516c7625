import type { Config } from "../config.ts";
import type { Environment } from "../environment.ts";
import type { Refusal, SettingsArea } from "./area.ts";
import { refuseSettings } from "./refusal.ts";

export const INIT_REFUSALS: readonly Refusal[] = [
  {
    key: "init.defaultSubmodulePathConfig",
    operations: ["init"],
    effect: "turns on an extension for submodules in each new repository",
  },
];

const overHttp = (keys: string[], effect: string, values?: RegExp): Refusal[] =>
  keys.map((key) => ({ key, operations: ["HTTP"], effect, values }));

const HTTP_REFUSALS: readonly Refusal[] = /* @__PURE__ */ (() => [
  ...overHttp(["http.curloptResolve"], "sends a host's requests to another address", /^[^-]/),
  ...overHttp(
    ["http.proxyAuthMethod", "GIT_HTTP_PROXY_AUTHMETHOD"],
    "logs in to the proxy by another method than Basic",
    /^(?:digest|negotiate|ntlm)$/,
  ),
  ...overHttp(
    ["http.sslCertType", "http.sslKeyType", "GIT_SSL_CERT_TYPE", "GIT_SSL_KEY_TYPE"],
    "reads a client certificate that is not PEM",
    /^(?!pem$)./i,
  ),
  ...overHttp(
    [
      "http.sslCertPasswordProtected",
      "http.proxySSLCertPasswordProtected",
      "GIT_SSL_CERT_PASSWORD_PROTECTED",
      "GIT_PROXY_SSL_CERT_PASSWORD_PROTECTED",
    ],
    "asks for a client certificate's password",
  ),
])();

/**
 * For an HTTP transport: fails with `unsupported` if an `http.*` setting or a variable that packwire does not apply
 * is set. `matters` is asked whether a key, such as `http.sslCertType`, bears on this connection.
 */
export function refuseHttpSettings(
  config: Config,
  env: Environment,
  matters: (key: string) => boolean,
): void {
  refuseSettings(
    HTTP_REFUSALS.filter(({ key }) => matters(key)),
    "HTTP",
    { config, env },
  );
}

const each = (prefix: string, names: string): string[] => names.split(" ").map((name) => prefix + name);

export const TRANSFER_SETTINGS: SettingsArea = /* @__PURE__ */ (() => ({
  title: "Clone, fetch and push",
  applied: [
    {
      keys: [
        ...each("init.", "defaultBranch defaultObjectFormat defaultRefFormat templateDir"),
        ...each("GIT_", "DEFAULT_HASH DEFAULT_REF_FORMAT TEMPLATE_DIR"),
      ],
      note: "Without a template, no sample hooks are copied.",
    },
    { keys: each("clone.", "defaultRemoteName rejectShallow") },
    {
      keys: [
        ...each("fetch.", "all prune pruneTags followRemoteHEAD writeCommitGraph fsckObjects"),
        ...each("fetch.fsck.", "<msg-id> skipList"),
        ...each("transfer.", "fsckObjects credentialsInUrl"),
        "GIT_NO_LAZY_FETCH",
      ],
    },
    {
      keys: [...each("fetch.", "bundleURI bundleCreationToken uriProtocols"), "transfer.bundleURI"],
      note: "A server may name only HTTP and HTTPS URLs. A shallow clone does not ask for its bundles.",
    },
    {
      keys: each("bundle.", "* <id>.* <id>.uri heuristic mode version"),
      note: "In a bundle list.",
    },
    { keys: ["fetch.negotiationAlgorithm"], note: "`skipping` negotiates as `consecutive` does." },
    {
      keys: each(
        "push.",
        "autoSetupRemote default followTags gpgSign negotiate pushOption useForceIfIncludes",
      ),
    },
    {
      keys: ["fetch.recurseSubmodules", "submodule.<name>.fetchRecurseSubmodules", "push.recurseSubmodules"],
      note: "Submodules are never entered. Where one is checked out, a fetch refuses `true`, and a push that changes its commit refuses all but `no`. `on-demand` fetches nothing.",
    },
    {
      keys: [
        ...each("remote.<name>.", "url pushurl fetch push mirror tagOpt prune pruneTags followRemoteHEAD"),
        ...each("remote.<name>.", "uploadpack receivepack serverOption proxy promisor partialclonefilter"),
        ...each("remote.<name>.", "skipFetchAll skipDefaultUpdate negotiationInclude negotiationRestrict"),
        ...each("branch.<name>.", "remote pushRemote merge"),
        ...each("url.<base>.", "insteadOf pushInsteadOf"),
        "remote.pushDefault",
        "remotes.<group>",
      ],
    },
    {
      keys: ["remote.<name>.vcs", "GIT_EXEC_PATH"],
      note: "A [remote helper](remote-helpers.md) has to offer `connect`. It is looked for in `GIT_EXEC_PATH`, and then in `PATH`.",
    },
    {
      keys: [
        ...each("protocol.", "version allow <name>.allow"),
        "GIT_ALLOW_PROTOCOL",
        "GIT_PROTOCOL_FROM_USER",
      ],
      note: "They also limit which remote helpers run, and what HTTP may redirect to.",
    },
    {
      keys: [
        ...each("core.", "sshCommand gitProxy askPass"),
        "ssh.variant",
        ...each("GIT_", "SSH SSH_COMMAND SSH_VARIANT PROXY_COMMAND ASKPASS TERMINAL_PROMPT"),
        "SSH_ASKPASS",
      ],
    },
    {
      keys: [
        ...each(
          "http.",
          "<url>.* proxy extraHeader userAgent cookieFile saveCookies postBuffer proactiveAuth",
        ),
        ...each("http.", "maxRetries maxRetryTime retryAfter"),
        ...each("http.ssl", "Verify CAInfo CAPath Cert Key CipherList"),
        ...each("http.proxySSL", "CAInfo Cert Key"),
        ...each("GIT_SSL_", "NO_VERIFY CAINFO CAPATH CERT KEY CIPHER_LIST"),
        ...each("GIT_PROXY_SSL_", "CAINFO CERT KEY"),
        ...each("GIT_HTTP_", "USER_AGENT MAX_RETRIES MAX_RETRY_TIME RETRY_AFTER"),
      ],
      note: "In a browser, proxies, certificates and cookies are the browser's.",
    },
    {
      keys: ["http.sslVersion", "GIT_SSL_VERSION"],
      note: "The oldest version to accept. `sslv2` and `sslv3` are refused.",
    },
    {
      keys: each("http.", "sslBackend schannelUseSSLCAInfo"),
      note: "TLS is always Node's. With `schannel`, `http.sslCAInfo` is read only if `http.schannelUseSSLCAInfo` is true.",
    },
    { keys: ["http.pinnedPubkey"], note: "Refused with `http.sslVerify=false`, and anywhere but on Node." },
    { keys: ["http.followRedirects"], note: "`true` is taken as `initial`." },
    {
      keys: ["http.proxyAuthMethod", "remote.<name>.proxyAuthMethod", "GIT_HTTP_PROXY_AUTHMETHOD"],
      note: "`basic` and `anyauth`, which is taken as `basic`.",
    },
    { keys: ["http.lowSpeedTime", "GIT_HTTP_LOW_SPEED_TIME"], note: "How long a server may be silent." },
    { keys: each("credential.", "<url>.* helper interactive useHttpPath username") },
    { keys: each("credential.", "protectProtocol sanitizePrompt"), note: "Always on." },
  ],
  harmless: [
    {
      keys: ["fetch.output", "promisor.quiet", "sideband.allowControlCharacters", "sideband.<url>.*"],
      note: "Looks. A server's control characters are always escaped.",
    },
    {
      keys: [
        ...each("fetch.", "parallel unpackLimit"),
        "transfer.unpackLimit",
        "push.useBitmaps",
        ...each("http.", "version maxRequests minSessions lowSpeedLimit"),
        ...each("http.keepAlive", "Idle Interval Count"),
        ...each("GIT_HTTP_", "MAX_REQUESTS LOW_SPEED_LIMIT"),
        ...each("GIT_HTTP_KEEPALIVE_", "IDLE INTERVAL COUNT"),
      ],
      note: "Speed.",
    },
    { keys: ["fetch.showForcedUpdates"], note: "Forced updates are always looked for." },
    {
      keys: [
        ...each("promisor.", "acceptFromServer acceptFromServerUrl checkFields storeFields"),
        "remote.<name>.advertisedAs",
      ],
      note: "No other promisor remote is taken up, so the remote itself sends everything.",
    },
    { keys: ["clone.filterSubmodules"], note: "Only for `clone --recurse-submodules`, which is refused." },
    {
      keys: [
        ...each("http.", "emptyAuth delegation noEPSV sslTry schannelCheckRevoke"),
        "GIT_CURL_FTP_NO_EPSV",
      ],
      note: "For Kerberos, FTP and curl's TLS libraries, none of which is used.",
    },
    {
      keys: ["credentialCache.ignoreSIGHUP", "credentialStore.lockTimeoutMS"],
      note: "The helpers read these themselves.",
    },
  ],
  refused: [...INIT_REFUSALS, ...HTTP_REFUSALS],
}))();
