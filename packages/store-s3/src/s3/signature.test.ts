import { AwsV4Signer } from "aws4fetch";
import fc from "fast-check";
import { expect, test } from "vitest";
import { encodePart, encodeQuery, Signer } from "./signature.ts";

const now = new Date("2026-03-04T05:06:07.890Z");
const word = fc.stringMatching(/^[!-~]{1,90}$/);
const text = fc.string({ unit: "grapheme", minLength: 1 });
const requests = fc.record({
  credentials: fc.record({
    accessKeyId: word,
    secretAccessKey: word,
    sessionToken: fc.option(word, { nil: undefined }),
  }),
  name: text,
  prefix: text,
  body: fc.uint8Array(),
});

test("requests and links are signed as aws4fetch signs them", () =>
  fc.assert(
    fc.asyncProperty(requests, async ({ credentials, name, prefix, body }) => {
      const target = {
        method: "PUT",
        host: "b.example.test:9000",
        path: `/a/k${encodePart(name.replaceAll("/", ""))}`,
        query: { prefix, "list-type": "2" },
      };
      const url = `http://${target.host}${target.path}`;
      const theirs = (request) =>
        new AwsV4Signer({
          ...credentials,
          ...request,
          service: "s3",
          region: "r",
          datetime: "20260304T050607Z",
        }).sign();
      const signer = new Signer(credentials, "r");

      const { authorization, ...headers } = signer.headersFor(target, { "if-match": '"a"' }, body, now);
      const signed = await theirs({ method: "PUT", url: `${url}?${encodeQuery(target.query)}`, headers });
      expect(authorization).toBe(signed.headers.get("authorization"));
      const link = await theirs({ url: `${url}?X-Amz-Expires=60`, signQuery: true });
      expect(
        Object.fromEntries(new URLSearchParams(signer.queryFor({ ...target, method: "GET" }, 60, now))),
      ).toEqual(Object.fromEntries(link.url.searchParams));
    }),
    { seed: 1, numRuns: 100 },
  ));
