import { GitError, quote } from "@packwire/bytes";

export interface S3Credentials {
  readonly accessKeyId: string;
  readonly secretAccessKey: string;
  readonly sessionToken?: string;
  readonly expiration?: Date | string;
}

export interface S3Options {
  bucket: string;
  /** The directory within the bucket. Default: its root. */
  prefix?: string;
  /** A function is asked again after five minutes, a minute before its answer's `expiration`, or when that is refused as expired. */
  credentials: S3Credentials | (() => S3Credentials | Promise<S3Credentials>);
  /** Of a service other than AWS. The bucket is added to its path. */
  endpoint?: string;
  /** Default: `us-east-1`. */
  region?: string;
  /** How long one request may take, in milliseconds. Default: 60,000. */
  timeout?: number;
  /** Sends the requests, as through a proxy. Default: `node:http` on Node, and `fetch` elsewhere. */
  fetch?: (url: string, init: RequestInit) => Promise<Response>;
}

/** The options for `s3://bucket/prefix`, with the rest from AWS's usual variables in `env`. Nowhere else is looked in. */
export function s3OptionsFrom(
  location: string,
  env: Readonly<Record<string, string | undefined>>,
): S3Options {
  const [, bucket, prefix] = /^s3:\/\/([^/@:]+)(?:\/(.*))?$/s.exec(location) ?? [];
  // What was given may hold a password.
  if (!bucket) throw new GitError("invalid-argument", "a bucket is written s3://<bucket>/<prefix>");
  const read = (name: string): string | undefined => env[name]?.trim() || undefined;
  const [accessKeyId, secretAccessKey] = [read("AWS_ACCESS_KEY_ID"), read("AWS_SECRET_ACCESS_KEY")];
  if (!accessKeyId || !secretAccessKey)
    throw new GitError("invalid-argument", "set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY to use a bucket");
  return {
    bucket,
    prefix,
    credentials: { accessKeyId, secretAccessKey, sessionToken: read("AWS_SESSION_TOKEN") },
    endpoint: read("AWS_ENDPOINT_URL_S3") ?? read("AWS_ENDPOINT_URL"),
    region: read("AWS_REGION") ?? read("AWS_DEFAULT_REGION"),
  };
}

/** The URL that keys are added to, with its final slash. */
export function baseUrlOf({ bucket, endpoint }: S3Options, region: string): string {
  if (typeof bucket !== "string" || !/^[a-z0-9][\w.-]*$/i.test(bucket))
    throw new GitError("invalid-argument", `${quote(String(bucket))} is not a valid bucket name`);
  if (!/^[\w-]+$/.test(region))
    throw new GitError("invalid-argument", `${quote(region)} is not a valid region`);
  if (endpoint === undefined) {
    const host = `s3.${region}.amazonaws.com${region.startsWith("cn-") ? ".cn" : ""}`;
    // AWS's certificate covers one more label of the host name.
    return /^[a-z0-9-]+$/.test(bucket) ? `https://${bucket}.${host}/` : `https://${host}/${bucket}/`;
  }
  const url = URL.canParse(endpoint) ? new URL(endpoint) : undefined;
  if (!url || !/^https?:$/.test(url.protocol) || url.username || url.password || url.search)
    throw new GitError(
      "invalid-argument",
      "the endpoint (AWS_ENDPOINT_URL) has to be an http:// or https:// URL, with no login or query",
    );
  return `${url.origin}${url.pathname.replace(/\/*$/, "/")}${bucket}/`;
}
