import type { SettingsArea } from "./area.ts";

export const SERVING_SETTINGS: SettingsArea = {
  title: "Serving",
  applied: [
    {
      keys: [
        "GIT_NAMESPACE",
        "GIT_PROTOCOL",
        "transfer.hideRefs",
        "uploadpack.hideRefs",
        "receive.hideRefs",
        "transfer.advertiseSID",
        "transfer.advertiseObjectInfo",
        "lsrefs.unborn",
        "uploadpack.allowFilter",
        "uploadpack.allowRefInWant",
        "uploadpack.allowSidebandAll",
        "uploadpack.keepAlive",
        "uploadpackfilter.allow",
        "uploadpackfilter.<filter>.allow",
        "uploadpackfilter.tree.maxDepth",
        "receive.advertiseAtomic",
        "receive.advertisePushOptions",
        "receive.certNonceSeed",
        "receive.denyCurrentBranch",
        "receive.denyDeleteCurrent",
        "receive.denyDeletes",
        "receive.denyNonFastForwards",
        "receive.keepAlive",
        "receive.procReceiveRefs",
        "receive.shallowUpdate",
        "receive.updateServerInfo",
        "core.alternateRefsPrefixes",
      ],
    },
    {
      keys: [
        "uploadpack.allowTipSHA1InWant",
        "uploadpack.allowReachableSHA1InWant",
        "uploadpack.allowAnySHA1InWant",
      ],
      note: "They hold in v2 too. By default a client may ask for whatever the refs that it sees reach.",
    },
    {
      keys: ["receive.fsckObjects", "receive.fsck.*"],
      note: "Dangerous objects are refused even without `fsckObjects`.",
    },
    { keys: ["receive.maxInputSize"], note: "The default is 2 GiB." },
    { keys: ["receive.autogc"] },
    { keys: ["uploadarchive.allowUnreachable", "http.uploadarchive", "daemon.uploadarch"] },
    {
      keys: ["uploadpack.advertiseBundleURIs"],
      note: "Unless it is `false`, a store in a bucket offers a bundle of its own. Nothing is offered to a client from whom a ref is hidden.",
    },
    { keys: ["receive.certNonceSlop"], note: "The default is 300 seconds." },
    {
      keys: ["uploadpack.packObjectsHook", "core.alternateRefsCommand"],
      note: "A server made with `createServer` runs them only if it is given `hookScripts()`.",
    },
    {
      keys: ["http.uploadpack", "http.receivepack", "daemon.uploadpack", "daemon.receivepack"],
      note: "`false` turns the service off. `true` allows nothing that the server's own flags and hooks do not.",
    },
  ],
  harmless: [
    { keys: ["receive.unpackLimit"], note: "A pushed pack is always kept as a pack." },
    {
      keys: ["promisor.advertise", "promisor.sendFields", "uploadpack.blobPackfileUri"],
      note: "These objects are sent with the rest.",
    },
    {
      keys: ["http.getanyfile"],
      note: "Plain files are not served.",
    },
    {
      keys: [
        "http.maxRequestBuffer",
        "GIT_HTTP_MAX_REQUEST_BUFFER",
        "GIT_HTTP_EXPORT_ALL",
        "GIT_PROJECT_ROOT",
      ],
      note: "They are for git's CGI program. `packwire serve` has its own flags and limits.",
    },
  ],
  refused: [],
};
