const words = (text: string): readonly string[] => text.split(" ");

/** What a client may ask for on its first `want` line, without a value. */
export const FETCH_CAPABILITIES: readonly string[] = words(
  "multi_ack multi_ack_detailed no-done thin-pack side-band side-band-64k ofs-delta shallow deepen-since deepen-not deepen-relative no-progress include-tag filter allow-tip-sha1-in-want allow-reachable-sha1-in-want",
);

/** Likewise on a push's first command. */
export const PUSH_CAPABILITIES: readonly string[] = words(
  "report-status report-status-v2 delete-refs side-band-64k quiet atomic ofs-delta push-options",
);

/** The arguments of v2's `fetch` that have no value. */
export const FETCH_FLAGS: readonly string[] = words(
  "thin-pack no-progress include-tag ofs-delta deepen-relative sideband-all wait-for-done done",
);

export const KEYWORDS: ReadonlySet<string> = new Set([
  ...FETCH_CAPABILITIES,
  ...PUSH_CAPABILITIES,
  ...FETCH_FLAGS,
  ...words("agent session-id object-format server-option promisor-remote symref push-cert"),
  ...words("command ls-refs fetch object-info bundle-uri"),
  ...words("want have deepen want-ref packfile-uris peel symrefs unborn ref-prefix size oid"),
]);
