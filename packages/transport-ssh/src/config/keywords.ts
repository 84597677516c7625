/** Every keyword of ssh_config, by what the built-in client does with it. */

import { type Directive, invalidDirective, wordsOf } from "./directive.ts";

const namesIn = (text: string): string[] => text.toLowerCase().trim().split(/\s+/);
const each = (form: RegExp, names: string): [string, RegExp][] => namesIn(names).map((name) => [name, form]);

/** These take one word, of this form. */
const SINGLE = new Map([
  ...each(
    /./,
    `BindAddress CertificateFile Ciphers ControlPath ForwardAgent HostKeyAlgorithms HostKeyAlias Hostname
     IdentityAgent IdentityFile IgnoreUnknown KexAlgorithms MACs PKCS11Provider PreferredAuthentications
     PubkeyAcceptedAlgorithms RefuseConnection Tag User`,
  ),
  ...each(
    /^(?:yes|true|no|false)$/i,
    `BatchMode GSSAPIAuthentication GSSAPIKeyExchange HashKnownHosts HostbasedAuthentication IdentitiesOnly
     KbdInteractiveAuthentication NoHostAuthenticationForLocalhost PasswordAuthentication PermitLocalCommand UseKeychain`,
  ),
  ...each(/^\d+$/, "NumberOfPasswordPrompts RequiredRSASize ServerAliveCountMax"),
  ...each(/^(?:none|(?:\d+[smhdw])*\d+[smhdw]?)$/i, "ConnectTimeout ServerAliveInterval"),
  ...each(/^(?:\+?\d+|ssh)$/, "Port"),
  ...each(/^(?:any|inet6?)$/i, "AddressFamily"),
  ...each(/^(?:yes|true|no|false|always)$/i, "CanonicalizeHostname"),
  ...each(/^(?:yes|true|no|false|unbound|host-bound)$/i, "PubkeyAuthentication"),
  ...each(/^(?:yes|true|no|false|off|ask|accept-new)$/i, "StrictHostKeyChecking"),
  ...each(/^(?:yes|true|no|false|ask)$/i, "VerifyHostKeyDNS"),
]);
const LISTS = new Set(namesIn("GlobalKnownHostsFile SendEnv SetEnv UserKnownHostsFile"));
const LINES = new Set(namesIn("ProxyCommand ProxyJump"));

/** Only OpenSSH can do these, unless the value is one of this form. */
const ONLY_OPENSSH = new Map([
  ...each(/^none$/i, "BindInterface KnownHostsCommand RemoteCommand RevokedHostKeys"),
  ...each(/^(?:no|false)$/i, "CheckHostIP ForkAfterAuthentication ProxyUseFdpass StdinNull"),
  ...each(/^(?!force$)/i, "RequestTTY"),
  ...each(/^default$/i, "SessionType"),
]);
/** The same, but only while the keyword beside them is on. */
const ONLY_OPENSSH_WITH = new Map<string, [inert: RegExp, enabler: string]>([
  ["canonicaldomains", [/^none$/i, "canonicalizehostname"]],
  ["canonicalizefallbacklocal", [/^(?:yes|true)$/i, "canonicalizehostname"]],
  ["canonicalizepermittedcnames", [/^none$/i, "canonicalizehostname"]],
  ["localcommand", [/^none$/i, "permitlocalcommand"]],
]);

/** These change neither who is trusted nor what git's command gets, or matter only beside one of the above. */
const HARMLESS = new Set(
  namesIn(`
    AddKeysToAgent CanonicalizeMaxDots CASignatureAlgorithms ChannelTimeout ClearAllForwardings Compression
    ConnectionAttempts ControlMaster ControlPersist DynamicForward EnableEscapeCommandline EnableSSHKeysign EscapeChar
    ExitOnForwardFailure FingerprintHash ForwardX11 ForwardX11Timeout ForwardX11Trusted GatewayPorts
    GSSAPIClientIdentity GSSAPIDelegateCredentials GSSAPIKexAlgorithms GSSAPIRenewalForcesRekey GSSAPIServerIdentity
    GSSAPITrustDns HostbasedAcceptedAlgorithms IPQoS KbdInteractiveDevices LocalForward LogLevel LogVerbose
    ObscureKeystrokeTiming PermitRemoteOpen RekeyLimit RemoteForward SecurityKeyProvider
    StreamLocalBindMask StreamLocalBindUnlink SyslogFacility TCPKeepAlive Tunnel TunnelDevice UpdateHostKeys
    VersionAddendum VisualHostKey WarnWeakCrypto XAuthLocation AppleMultipath`),
);
/** OpenSSH itself passes over these. */
const RETIRED = new Set(
  namesIn(`
    AFSTokenPassing Cipher CompressionLevel FallBackToRsh GlobalKnownHostsFile2 KerberosAuthentication
    KerberosTGTPassing Protocol RhostsAuthentication RhostsRSAAuthentication RSAAuthentication UseBlacklistedKeys
    UsePrivilegedPort UserKnownHostsFile2 UseRoaming UseRsh`),
);

const FORMER_NAMES = new Map([
  ["challengeresponseauthentication", "kbdinteractiveauthentication"],
  ["dsaauthentication", "pubkeyauthentication"],
  ["hostbasedkeytypes", "hostbasedacceptedalgorithms"],
  ["identityfile2", "identityfile"],
  ["keepalive", "tcpkeepalive"],
  ["protocolkeepalives", "serveraliveinterval"],
  ["pubkeyacceptedkeytypes", "pubkeyacceptedalgorithms"],
  ["setuptimeout", "serveraliveinterval"],
  ["smartcarddevice", "pkcs11provider"],
]);

export const currentName = (keyword: string): string => FORMER_NAMES.get(keyword) ?? keyword;

export const isKnown = (keyword: string): boolean =>
  [SINGLE, LISTS, LINES, ONLY_OPENSSH, ONLY_OPENSSH_WITH, HARMLESS, RETIRED].some((set) => set.has(keyword));

export const isHarmless = (keyword: string): boolean => HARMLESS.has(keyword) || RETIRED.has(keyword);

/** Every line of these counts. Of any other keyword, the first does. */
export const addsUp = (keyword: string): boolean =>
  /^(?:identityfile|certificatefile|sendenv)$/.test(keyword);

/** Whether a line asks for what the built-in client cannot do. */
export function needsOpenSsh({ keyword, words }: Directive, isOn: (keyword: string) => boolean): boolean {
  const [inert, enabler] = ONLY_OPENSSH_WITH.get(keyword) ?? [ONLY_OPENSSH.get(keyword)];
  return inert !== undefined && !inert.test(words?.[0] ?? "") && (enabler === undefined || isOn(enabler));
}

/** Throws if a line's value is malformed. As in OpenSSH, that holds even where the line is for another host. */
export function checkValue(directive: Directive): void {
  const form = SINGLE.get(directive.keyword);
  if (!form && !LISTS.has(directive.keyword) && !LINES.has(directive.keyword)) return;
  const [word = "", ...more] = wordsOf(directive);
  if (form && more.length > 0)
    throw invalidDirective(directive, "takes one value: put quotes around any spaces");
  const isBadPort = directive.keyword === "port" && (Number(word) < 1 || Number(word) > 65535);
  if (form?.test(word) === false || isBadPort) throw invalidDirective(directive, "has a bad value");
}
