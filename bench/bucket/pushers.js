// Pushes that are sent ready-made, as git would send them, since starting git takes longer than serving it.

import { once } from "node:events";
import { Agent, request } from "node:http";
import { Client } from "../../test/simulation/client.js";

/** Stands for a server in another process. */
function remote(base) {
  const agent = new Agent({ keepAlive: true });
  async function serve({ service, exchange, input, write }) {
    const isPost = exchange === "request";
    const outgoing = request(isPost ? `${base}/${service}` : `${base}/info/refs?service=${service}`, {
      agent,
      method: isPost ? "POST" : "GET",
      headers: isPost ? { "content-type": `application/x-${service}-request` } : {},
    });
    for await (const chunk of input ?? []) outgoing.end(chunk);
    const [answer] = await once(isPost ? outgoing : outgoing.end(), "response");
    for await (const chunk of answer) await write?.(chunk);
  }
  return { serve, close: () => agent.destroy() };
}

/** Each of `count` pushers makes a branch of its own, and is then timed as it pushes `each` more commits to it. */
export async function pushMany(url, hash, count, each) {
  const [server, client] = [remote(url), new Client(hash)];
  const tips = [];
  let failed = 0;
  async function push(branch) {
    const { id, added } = client.commit(tips[branch]);
    await server.serve({ service: "git-receive-pack", exchange: "advertisement" });
    const refusal = await client.push(
      server,
      "",
      [{ ref: `refs/heads/b${branch}`, from: tips[branch], to: id }],
      added,
    );
    if (refusal === undefined) tips[branch] = id;
    else failed++;
  }
  const branches = Array.from({ length: count }, (_, branch) => branch);
  await Promise.all(branches.map(push));
  const start = performance.now();
  await Promise.all(
    branches.map(async (branch) => {
      for (let done = 0; done < each; done++) await push(branch);
    }),
  );
  server.close();
  return { perSecond: (count * each * 1000) / (performance.now() - start), failed };
}
