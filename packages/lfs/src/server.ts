import { encodeText, GitError, type GitErrorCode, isGitError, limitExceeded } from "@packwire/bytes";
import { type Peer, Watchdog } from "@packwire/protocol";
import { type Admissible, type Admitted, ON_ADMITTED } from "@packwire/protocol/internal";
import type { LargeFileStore, Store } from "@packwire/store";
import type { EndpointRequest, HttpEndpoint } from "@packwire/transport-http";
import { type Action, type BatchObject, MEDIA_TYPE, type Operation, readMessage } from "./batch.ts";
import { answerLocks, parseLockRequest } from "./locks/endpoint.ts";
import type { LockOptions } from "./locks/rules.ts";
import { isLargeFile } from "./pointer.ts";
import { openGrant, sealGrant } from "./tokens.ts";

export interface LfsServerOptions<User = unknown> extends LockOptions<User> {
  /** The URL that repositories' paths are added to, as clients reach it. SSH needs it. Default: from each HTTP request. */
  url?: string;
  /** Seals the tokens that SSH clients get. Servers behind one address must share it. Default: a random one. */
  secret?: string;
  /** The largest file to take, in bytes. Default: 5 GiB. */
  maxFileSize?: number;
  /** How long a client may be silent, or not read, in milliseconds. Default: 120,000. */
  timeout?: number;
  /** Whether downloads go straight to a store that can give out links. Default: true. */
  links?: boolean;
}

export interface LfsServer {
  /** For the `endpoints` of an HTTP handler. */
  readonly endpoint: HttpEndpoint;
  /** For the `commands` of an SSH server. */
  readonly commands: Readonly<
    Record<string, (path: string, args: readonly string[], peer: Peer) => Promise<string>>
  >;
}

const ROUTE = /^(.*)\/info\/lfs\/(objects\/batch|objects\/[0-9a-f]{64}|locks(?:\/.*)?)$/s;
const TOKEN_SECONDS = 3600;
const LINK_SECONDS = 3600;
const MOST_OBJECTS = 1000;

const STATUSES: Partial<Record<GitErrorCode, number>> = {
  auth: 401,
  forbidden: 403,
  "not-found": 404,
  "missing-object": 404,
  timeout: 408,
  "limit-exceeded": 413,
  protocol: 422,
  "corrupt-object": 422,
  busy: 429,
  unsupported: 501,
  locked: 503,
  "no-space": 507,
};

/** `reserve` sets room aside for bytes that are about to be written, and fails if the repository's quota has none. */
type Use = (store: Store, reserve?: (bytes: number) => Promise<void>) => Promise<void>;

/** What is needed of a `GitServer` from `@packwire/server`. */
interface RepositoryLender {
  /** Calls `use` if this peer may have that access, and otherwise rejects with an error that is fit for it to see. */
  withRepository(
    request: Peer & { path: string; access: "read" | "write"; signal?: AbortSignal },
    use: Use,
  ): Promise<void>;
}

/** Serves each repository's large files and locks, to whoever `server` lets read or write that repository. */
export function createLfsServer<User = unknown>(
  server: RepositoryLender,
  options: LfsServerOptions<User> = {},
): LfsServer {
  const { secret = crypto.randomUUID(), maxFileSize = 5 * 2 ** 30 } = options;
  const accessFor = (operation: Operation): "read" | "write" => (operation === "upload" ? "write" : "read");
  const endpointOf = (base: string, path: string): string =>
    `${(options.url ?? base).replace(/\/+$/, "")}/${path
      .replace(/^\/|\/$/g, "")
      .split("/")
      .map(encodeURIComponent)
      .join("/")}/info/lfs`;

  /** A token stands for the SSH login that it was given to, which is judged afresh each time. */
  async function peerOf(request: EndpointRequest, path: string, operation: Operation): Promise<Peer> {
    const token = /^RemoteAuth (\S+)$/.exec(request.header("authorization") ?? "")?.[1];
    if (token === undefined) return request;
    const grant = await openGrant(token, secret);
    if (grant?.path !== path || (operation === "upload" && grant.operation !== operation))
      throw new GitError("auth", "the token has expired, or is for something else");
    return { transport: grant.transport, login: grant.login, remoteAddress: request.remoteAddress };
  }

  async function describe(
    files: LargeFileStore,
    operation: Operation,
    asked: readonly Partial<BatchObject>[],
    action: (id: string) => Action,
  ): Promise<BatchObject[]> {
    const isValid = (object: Partial<BatchObject> | null): boolean =>
      isLargeFile({ id: object?.oid, size: object?.size });
    const sizes = await files.sizes(asked.filter(isValid).map(({ oid }) => oid!));
    async function actionFor(oid: string): Promise<Pick<BatchObject, "authenticated" | "actions">> {
      const href =
        operation === "download" && options.links !== false && (await files.link?.(oid, LINK_SECONDS));
      // The link is all that is needed, and the client's login must not follow it.
      if (href) return { authenticated: true, actions: { download: { href, expires_in: LINK_SECONDS } } };
      return { authenticated: action(oid).header !== undefined, actions: { [operation]: action(oid) } };
    }
    const described = asked.map(async (object) => {
      const { oid = "", size = 0 } = object ?? {};
      const refusal = (code: number, message: string): BatchObject => ({
        oid,
        size,
        error: { code, message },
      });
      if (!isValid(object)) return refusal(422, "the id or the size is not valid");
      if (sizes.has(oid) && sizes.get(oid) !== size) return refusal(422, `its size is ${sizes.get(oid)}`);
      if (operation === "download" && !sizes.has(oid)) return refusal(404, "the server does not have it");
      if (operation === "upload" && sizes.has(oid)) return { oid, size };
      if (operation === "upload" && size > maxFileSize)
        return refusal(422, limitExceeded("it", "maxFileSize", maxFileSize).message);
      return { oid, size, ...(await actionFor(oid)) };
    });
    return Promise.all(described);
  }

  async function serve(
    request: EndpointRequest,
    watchdog: Watchdog,
    respond: (status: number, value: object) => Promise<void>,
  ): Promise<void> {
    const [, rawPath = "", resource = ""] = ROUTE.exec(request.path)!;
    const path = rawPath.replace(/^\//, "");
    const { method, signal } = request;
    const body = watchdog.incoming(request.body);
    let admitted: Admitted & { hasLogin: boolean } = { user: undefined, name: path, hasLogin: false };
    async function within(operation: Operation, use: Use): Promise<void> {
      const peer = await peerOf(request, path, operation);
      const listener: Admissible = {
        [ON_ADMITTED]({ user, name }) {
          admitted = { user, name, hasLogin: peer.login !== undefined };
        },
      };
      return server.withRepository({ ...peer, ...listener, path, access: accessFor(operation), signal }, use);
    }
    const id = resource.slice("objects/".length);

    const isListing = resource === "locks" && method === "GET";
    const needsMessage = resource.startsWith("locks") ? !isListing : id === "batch";
    // A form on another site cannot send this type.
    if (needsMessage && (method !== "POST" || !request.header("content-type")?.startsWith(MEDIA_TYPE)))
      return respond(415, { message: `POST ${MEDIA_TYPE}` });

    if (resource.startsWith("locks")) {
      const query = new URLSearchParams(request.target?.replace(/^[^?]*/, ""));
      const fields = isListing ? Object.fromEntries(query) : await readMessage(body);
      const asked = parseLockRequest(method, resource, fields);
      return within(isListing ? "download" : "upload", async (store) => {
        const caller = { ...admitted, user: admitted.user as User | undefined };
        await respond(...(await answerLocks(store, asked, caller, options)));
      });
    }
    if (id === "batch") {
      const { operation, objects, transfers, hash_algo: hash } = await readMessage(body);
      if ((operation !== "download" && operation !== "upload") || !Array.isArray(objects))
        throw new GitError("protocol", "a batch needs an operation and objects");
      if (Array.isArray(transfers) && transfers.length > 0 && !transfers.includes("basic"))
        throw new GitError("protocol", "only basic transfers are served");
      if ((hash || "sha256") !== "sha256") return respond(409, { message: "only sha256 is served" });
      if (objects.length > MOST_OBJECTS)
        throw new GitError("limit-exceeded", `a batch may have ${MOST_OBJECTS} objects`);
      const authorization = request.header("authorization");
      const action = (oid: string): Action => ({
        href: `${endpointOf(request.baseUrl, path)}/objects/${oid}`,
        ...(authorization && { header: { Authorization: authorization } }),
      });
      return within(operation, async ({ largeFiles }, reserve) => {
        const described = await describe(largeFiles, operation, objects, action);
        // Part of a push is of no use, so the client is stopped before it sends any.
        const wanted = new Map(
          described.filter(({ actions }) => actions?.upload).map(({ oid, size }) => [oid, size]),
        );
        await reserve?.([...wanted.values()].reduce((sum, size) => sum + size, 0));
        await respond(200, { transfer: "basic", objects: described, hash_algo: "sha256" });
      });
    }
    if (method === "PUT") {
      return within("upload", async ({ largeFiles }, reserve) => {
        const size = Number(request.header("content-length"));
        if (!isLargeFile({ id, size })) return respond(411, { message: "send a Content-Length" });
        if (size > maxFileSize) throw limitExceeded("the file", "maxFileSize", maxFileSize);
        if ((await largeFiles.sizes([id])).get(id) !== size) await reserve?.(size);
        await largeFiles.write(body, { id, size });
        await respond(200, {});
      });
    }
    if (method !== "GET") return respond(405, { message: "use GET or PUT" });
    return within("download", async ({ largeFiles }) => {
      const size = (await largeFiles.sizes([id])).get(id);
      if (size === undefined) throw new GitError("missing-object", `the large file ${id} is missing`);
      request.start(200, { "content-type": "application/octet-stream", "content-length": String(size) });
      for await (const chunk of largeFiles.stream(id)) await watchdog.wait(request.write(chunk));
    });
  }

  async function answer(request: EndpointRequest): Promise<void> {
    const watchdog = new Watchdog("the client", { timeout: options.timeout, signal: request.signal });
    let started = false;
    const start: EndpointRequest["start"] = (status, headers) => {
      started = true;
      request.start(status, headers);
    };
    async function respond(status: number, value: object): Promise<void> {
      start(status, {
        "content-type": MEDIA_TYPE,
        ...(status === 429 && { "retry-after": "5" }),
        ...(status === 401 && { "lfs-authenticate": 'Basic realm="git"' }),
      });
      await watchdog.wait(request.write(encodeText(JSON.stringify(value))));
    }
    try {
      await serve({ ...request, start }, watchdog, respond);
    } catch (error) {
      if (started || watchdog.signal.aborted) throw error;
      const status = isGitError(error) && STATUSES[error.code];
      await respond(status || 500, { message: status ? error.message : "internal server error" });
    } finally {
      watchdog.close();
    }
  }

  async function authenticate(given: string, [operation]: readonly string[], peer: Peer): Promise<string> {
    if (operation !== "download" && operation !== "upload")
      throw new GitError("invalid-argument", "the operation has to be download or upload");
    if (options.url === undefined)
      throw new GitError("unsupported", "this server has no HTTP address for Git LFS");
    const path = given.replace(/^\/|\/$/g, "");
    await server.withRepository({ ...peer, path, access: accessFor(operation) }, async () => {});
    const token = await sealGrant(
      {
        transport: peer.transport,
        login: peer.login,
        path,
        operation,
        expires: Date.now() + TOKEN_SECONDS * 1000,
      },
      secret,
    );
    return JSON.stringify({
      href: endpointOf("", path),
      header: { Authorization: `RemoteAuth ${token}` },
      expires_in: TOKEN_SECONDS,
    } satisfies Action);
  }

  return {
    endpoint: { matches: (path) => ROUTE.test(path), answer },
    commands: { "git-lfs-authenticate": authenticate },
  };
}
