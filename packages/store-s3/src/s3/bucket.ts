import { decodeText, encodeText, GitError, isGitError } from "@packwire/bytes";
import { type BucketBackend, backendOver } from "../backend.ts";
import type { Bucket, Upload } from "../bucket.ts";
import { Setback } from "../retries.ts";
import { S3Client } from "./client.ts";
import type { Answer } from "./exchange/exchange.ts";
import type { S3Options } from "./options.ts";
import { escapeXml, textsOf } from "./xml.ts";

const PARTS_AT_ONCE = 3;

function s3Bucket(client: S3Client): Bucket {
  const { label } = client;
  const lacking = (what: string): GitError =>
    new GitError("io", `${label} answered with no ${what}, unlike S3`);
  function etagOf({ header }: Answer): string {
    const etag = header("etag");
    if (!etag) throw lacking("ETag");
    return etag.replace(/^W\//, "");
  }

  async function startUpload(key: string): Promise<Upload> {
    const { body } = await client.send("POST", key, { query: { uploads: "" } });
    const [uploadId] = textsOf(decodeText(body), "UploadId");
    if (!uploadId) throw lacking("UploadId");
    return {
      async putPart(number, bytes) {
        const query = { partNumber: String(number), uploadId };
        return { number, etag: etagOf(await client.send("PUT", key, { query, body: bytes })) };
      },
      async complete(parts) {
        const list = parts.map(
          ({ number, etag }) =>
            `<Part><PartNumber>${number}</PartNumber><ETag>${escapeXml(etag)}</ETag></Part>`,
        );
        const body = encodeText(`<CompleteMultipartUpload>${list.join("")}</CompleteMultipartUpload>`);
        const answer = await client.send("POST", key, { query: { uploadId }, body });
        if (!decodeText(answer.body).includes("</CompleteMultipartUploadResult>"))
          throw new Setback(`${label} did not say that an upload is complete`);
      },
      abort: async () => void (await client.send("DELETE", key, { query: { uploadId } })),
    };
  }

  return {
    label,
    startUpload,
    link: (key, seconds) => client.link(key, seconds),
    async getRange(key, offset, length) {
      const headers = { range: `bytes=${offset}-${offset + length - 1}` };
      const { status, body } = await client.send("GET", key, { headers, expected: [404] });
      if (status === 404) return undefined;
      // HTTP lets a server ignore the range.
      return status === 206 ? body : body.subarray(offset, offset + length);
    },
    async get(key, known) {
      const headers = known && { "if-none-match": known.version };
      const answer = await client.send("GET", key, { headers, expected: known ? [304, 404] : [404] });
      if (answer.status === 404) return undefined;
      return answer.status === 304 ? known : { content: answer.body, version: etagOf(answer) };
    },
    async sizeOf(key) {
      const { status, header } = await client.send("HEAD", key, { expected: [404] });
      return status === 404 ? undefined : Number(header("content-length"));
    },
    put: async (key, body) => void (await client.send("PUT", key, { body })),
    async putIf(key, body, etag) {
      const headers: Record<string, string> =
        etag === undefined ? { "if-none-match": "*" } : { "if-match": etag };
      // AWS answers 404 if there is nothing to match.
      const expected = etag === undefined ? [412] : [404, 412];
      const answer = await client.send("PUT", key, { headers, body, expected }).catch((cause) => {
        if (!isGitError(cause, "unsupported")) throw cause;
        throw new GitError("unsupported", `${label} has no conditional writes, so it would lose pushes`, {
          cause,
        });
      });
      return answer.status < 300 ? etagOf(answer) : undefined;
    },
    async listPage(prefix, cursor) {
      const query = { "continuation-token": cursor, "list-type": "2", prefix };
      const xml = decodeText((await client.send("GET", "", { query })).body);
      // A sweep that took part of a listing for the whole would miss a fork, and remove its files.
      if (!xml.includes("</ListBucketResult>"))
        throw new Setback(`${label} did not answer with a whole listing`);
      const [next] = textsOf(xml, "NextContinuationToken");
      const isTruncated = textsOf(xml, "IsTruncated")[0] === "true";
      if (isTruncated && (!next || next === cursor)) throw lacking("new NextContinuationToken");
      return { keys: textsOf(xml, "Key"), cursor: isTruncated ? next : undefined };
    },
    delete: async (key) => void (await client.send("DELETE", key, { expected: [404] })),
  };
}

/** A backend in a bucket of S3, or of any service that has its API and honours conditional writes. */
export function s3Backend(options: S3Options): BucketBackend {
  return backendOver(s3Bucket(new S3Client(options)), options.prefix ?? "", PARTS_AT_ONCE);
}
