import { Author } from "./author.js";
import { startServer } from "./site.js";

/** Each repository is made by a push, and then listed. */
export async function manyRepositories(site, { count = 10_000 }) {
  const server = await startServer(site);
  try {
    const samples = [];
    for (let number = 1; number <= count; number++) {
      const url = `${server.url}/group${number % 100}/r${number}`;
      await new Author().push(url);
      await (await fetch(`${url}/info/refs?service=git-upload-pack`)).text();
      if (number % Math.ceil(count / 4) !== 0) continue;
      await server.idle();
      samples.push({ descriptors: server.descriptors(), MiB: Math.round(server.resident()) });
    }
    return ["descriptors", "MiB"].map((what) => ({
      name: `${count.toLocaleString("en")} repositories, ${what} after each quarter`,
      value: samples.map((sample) => sample[what]).join(", "),
      wanted: "flat",
    }));
  } finally {
    await server.stop();
  }
}
