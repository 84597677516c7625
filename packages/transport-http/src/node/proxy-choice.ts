import { BlockList, isIP } from "node:net";
import type { Environment } from "@packwire/config";

/** A variable that is set but empty counts, and means no proxy. */
function fromVariables(scheme: string, env: Environment): string | undefined {
  // A CGI program gets HTTP_PROXY from a request's header. But Windows cannot tell it from the name in lower case.
  const plain = env.http_proxy ?? (process.platform === "win32" ? env.HTTP_PROXY : undefined);
  return (
    (scheme === "https" ? (env.https_proxy ?? env.HTTPS_PROXY) : plain) ?? env.all_proxy ?? env.ALL_PROXY
  );
}

function isInRange(host: string, range: string): boolean {
  const [family, longest] = isIP(host) === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  const [address = "", bits = longest] = range.split("/");
  if (isIP(address) !== isIP(host) || !/^\d+$/.test(String(bits)) || Number(bits) > longest) return false;
  const list = new BlockList();
  list.addSubnet(address, Number(bits), family);
  return list.check(host, family);
}

/** `no_proxy` lists domains, addresses and CIDR ranges, or is `*`. There are no other wildcards, and no ports. */
function isExempt({ hostname }: URL, list: string): boolean {
  const host = hostname.replace(/^\[|\]$|\.$/g, "");
  const covers = (item: string): boolean =>
    isIP(host) ? isInRange(host, item) : `.${host}`.endsWith(`.${item.replace(/^\.|\.$/g, "")}`);
  return list === "*" || (list.toLowerCase().match(/[^\s,]+/g) ?? []).some(covers);
}

/** Git chooses by the `scheme` that it was given. Only if that has no proxy does a redirect's own scheme count. */
export function proxyChooser(
  scheme: string,
  configured: string | undefined,
  env: Environment,
): (target: URL) => string | undefined {
  const chosen = configured ?? fromVariables(scheme, env);
  return (target) =>
    isExempt(target, env.no_proxy ?? env.NO_PROXY ?? "")
      ? undefined
      : (chosen ?? fromVariables(target.protocol.slice(0, -1), env));
}
