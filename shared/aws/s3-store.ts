import {
  DeleteObjectCommand,
  DeleteObjectsCommand,
  GetObjectCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  type ListObjectsV2CommandInput,
  PutObjectCommand,
  S3Client,
  type S3ClientConfig,
} from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { LINK_SECONDS } from '../api/limits.js';
import type { Blobs } from '../api/service.js';
import { type Page, pageOf, type Store, type StoredObject } from '../jobs/store.js';
import { CLIENT_DEFAULTS } from './client-defaults.js';

/** The most keys that one call lists or deletes. */
const BATCH = 1000;

const statusOf = (error: unknown): number | undefined =>
  (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;

/** Nothing, if S3 answers with one of these statuses. A missing bucket is a 404 too, but no missing object. */
async function unless<T>(statuses: readonly number[], call: Promise<T>): Promise<T | undefined> {
  try {
    return await call;
  } catch (error) {
    if (statuses.includes(statusOf(error) ?? 0) && (error as Error).name !== 'NoSuchBucket') return undefined;
    throw error;
  }
}

/** A store in a bucket. An object's version is its ETag. */
export class S3Store implements Store, Blobs {
  private readonly s3: S3Client;

  constructor(
    private readonly bucket: string,
    config: S3ClientConfig = {},
  ) {
    // Otherwise the checksum of an empty body is signed into links for uploads.
    this.s3 = new S3Client({ ...CLIENT_DEFAULTS, requestChecksumCalculation: 'WHEN_REQUIRED', ...config });
    // 409 says that a conditional write met another under way, and that neither may have won. The SDK does not retry it.
    this.s3.middlewareStack.add(
      (next) => (args) =>
        next(args).catch((error) => {
          throw statusOf(error) === 409 ? Object.assign(error, { $retryable: {} }) : error;
        }),
      { step: 'finalizeRequest', priority: 'low' },
    );
  }

  async get(key: string): Promise<StoredObject | undefined> {
    const found = await unless([404], this.s3.send(new GetObjectCommand(this.at(key))));
    return found?.Body && { body: await found.Body.transformToString(), version: found.ETag ?? '' };
  }

  /** When the SDK repeats a write whose reply was lost, it meets its own object: 412, which `Store` allows for. */
  async create(key: string, body: string): Promise<string | undefined> {
    const put = new PutObjectCommand({ ...this.at(key), Body: Buffer.from(body), IfNoneMatch: '*' });
    return (await unless([412], this.s3.send(put)))?.ETag;
  }

  async replace(key: string, body: string, version: string): Promise<string | undefined> {
    const put = new PutObjectCommand({ ...this.at(key), Body: Buffer.from(body), IfMatch: version });
    return (await unless([412, 404], this.s3.send(put)))?.ETag;
  }

  async list(folder: string, page?: Page): Promise<string[]> {
    const Prefix = `${folder}/`;
    const StartAfter = page?.after && Prefix + page.after;
    const keys = await this.keys({ Prefix, Delimiter: '/', StartAfter }, page?.limit);
    return pageOf(keys.map((key) => key.slice(Prefix.length).replace(/\/$/, '')).sort(), page);
  }

  async delete(key: string): Promise<void> {
    await this.s3.send(new DeleteObjectCommand(this.at(key)));
  }

  async remove(folder: string): Promise<void> {
    const keys = await this.keys({ Prefix: `${folder}/` });
    while (keys.length > 0) {
      const Delete = { Objects: keys.splice(0, BATCH).map((Key) => ({ Key })), Quiet: true };
      const [failed] = (await this.s3.send(new DeleteObjectsCommand({ Bucket: this.bucket, Delete }))).Errors ?? [];
      if (failed) throw new Error(`${failed.Key} could not be deleted: ${failed.Message}`);
    }
  }

  async size(key: string): Promise<number | undefined> {
    return (await unless([404], this.s3.send(new HeadObjectCommand(this.at(key)))))?.ContentLength;
  }

  async read(key: string): Promise<Uint8Array | undefined> {
    return (await unless([404], this.s3.send(new GetObjectCommand(this.at(key)))))?.Body?.transformToByteArray();
  }

  downloadUrl(key: string, type: string): Promise<string> {
    const get = new GetObjectCommand({ ...this.at(key), ResponseContentType: type });
    return getSignedUrl(this.s3, get, { expiresIn: LINK_SECONDS });
  }

  uploadUrl(key: string, bytes: number): Promise<string> {
    const put = new PutObjectCommand({ ...this.at(key), ContentLength: bytes });
    return getSignedUrl(this.s3, put, { expiresIn: LINK_SECONDS, signableHeaders: new Set(['content-length']) });
  }

  private at(key: string): { Bucket: string; Key: string } {
    return { Bucket: this.bucket, Key: key };
  }

  private async keys(
    query: Omit<ListObjectsV2CommandInput, 'Bucket'>,
    enough = Number.POSITIVE_INFINITY,
  ): Promise<string[]> {
    const keys: string[] = [];
    let ContinuationToken: string | undefined;
    do {
      const page = await this.s3.send(new ListObjectsV2Command({ Bucket: this.bucket, ...query, ContinuationToken }));
      keys.push(...(page.Contents ?? []).map(({ Key = '' }) => Key));
      keys.push(...(page.CommonPrefixes ?? []).map(({ Prefix = '' }) => Prefix));
      ContinuationToken = page.NextContinuationToken;
    } while (ContinuationToken && keys.length < enough);
    return keys;
  }
}
