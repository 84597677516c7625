import { GitError, quote } from "@packwire/bytes";
import { type CapabilityList, findFault } from "./list.ts";
import { capabilityRule } from "./rules.ts";
import { isOffered } from "./select.ts";

/** Throws `protocol` if a request breaks a rule, or asks for a known capability that was not advertised. */
export function checkRequest(requested: CapabilityList, advertised: CapabilityList): void {
  const seen = new Set<string>();
  for (const capability of requested) {
    const { name } = capability;
    const rule = capabilityRule(name, requested.version);
    if (!rule) continue;
    let fault = findFault(capability, requested.version);
    if (!isOffered(advertised, capability)) fault ??= "was not advertised";
    if (seen.has(name) && !rule.repeatable) fault ??= "cannot be repeated";
    if (rule.supersededBy && requested.supports(rule.supersededBy)) fault ??= `excludes ${rule.supersededBy}`;
    if (rule.requires && !requested.supports(rule.requires)) fault ??= `needs ${rule.requires}`;
    if (fault) throw new GitError("protocol", `the requested capability ${quote(name)} ${fault}`);
    seen.add(name);
  }
}
