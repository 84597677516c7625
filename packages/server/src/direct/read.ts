import { GitError } from "@packwire/bytes";
import type { Store } from "@packwire/store";
import { readerOf } from "@packwire/store/internal";
import { DraftRefs } from "./draft-refs.ts";
import { lentStore } from "./lent-store.ts";
import type { ReadRequest } from "./request.ts";
import { type Visited, visit } from "./visit.ts";

function refuse(): never {
  throw new GitError("forbidden", "a read cannot change the repository: use a write");
}

export function readAsFetch<User, Value>(
  server: Visited<User>,
  request: ReadRequest<User>,
  use: (store: Store) => Value | Promise<Value>,
): Promise<Value> {
  return visit(server, { ...request, service: "git-upload-pack" }, async (_, store, view) => {
    const reject = async (): Promise<never> => refuse();
    const objects = { ...readerOf(store.objects), write: reject, writeStream: reject, quarantine: reject };
    const refs = new DraftRefs(view, { objects, readConfig: () => store.readConfig(), bare: true }, refuse);
    return use(lentStore(store, objects, refs.store));
  });
}
