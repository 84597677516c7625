// A Git server with token logins and a protected branch.
//
//   ADMIN_TOKEN=... DEVELOPER_TOKEN=... node examples/server.js <directory> [<port>]
//
// Give the token as the password: git clone http://me:<token>@127.0.0.1:8418/project.git
import { createHash } from "node:crypto";
import { createServer as createHttpServer } from "node:http";
import { createNodeHandler, createServer, directoryHooks } from "packwire/node";

const [root = ".", port = "8418"] = process.argv.slice(2);
// Looking up a hash takes the same time however much of a guess is right.
const hashed = (token) => createHash("sha256").update(token).digest("hex");
const roles = new Map(
  ["admin", "developer"].flatMap((role) => {
    const token = process.env[`${role.toUpperCase()}_TOKEN`];
    return token ? [[hashed(token), role]] : [];
  }),
);
if (roles.size === 0) throw new Error("set ADMIN_TOKEN, DEVELOPER_TOKEN or both");

const git = createServer({
  ...directoryHooks(root, { create: true }),
  authenticate: (login) => roles.get(hashed(login.token ?? login.password)),
  update({ user }, { name, kind }) {
    if (name !== "refs/heads/main") return true;
    if (user !== "admin") return "only an admin may change main";
    return kind === "create" || kind === "fast-forward" || "main only moves forward";
  },
  postReceive: ({ user, changes, message }) => message(`Thanks, ${user}: ${changes.length} updated.`),
});

const server = createHttpServer(createNodeHandler(git)).listen(Number(port), "127.0.0.1", () =>
  console.log(`listening http://127.0.0.1:${server.address().port}`),
);
