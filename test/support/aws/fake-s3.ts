import { Readable } from 'node:stream';
import { S3Store } from '../../../shared/aws/s3-store.js';

export type S3Fault = '409' | '503' | 'lost reply';

const answer = (statusCode: number, body = '', headers = {}) => ({
  response: { statusCode, headers, body: Readable.from([Buffer.from(body)]) },
});
const refusal = (status: number, code: string) => answer(status, `<Error><Code>${code}</Code></Error>`);

/** The SDK's choice of what to retry, without its waits. */
const retryToken = (count: number) => ({ getRetryCount: () => count, getRetryDelay: () => 0 });
const IMPATIENT = {
  acquireInitialRetryToken: async () => retryToken(0),
  refreshRetryTokenForRetry: async (token: any, { errorType }: any) =>
    errorType !== 'CLIENT_ERROR' && token.getRetryCount() < 4
      ? retryToken(token.getRetryCount() + 1)
      : Promise.reject(new Error()),
  recordSuccess() {},
};

/** S3's wire protocol in a map, under the real SDK, with no socket. It lists three keys to a page. */
export class FakeS3 {
  readonly objects = new Map<string, { body: string; etag: string }>();
  preconditionsFailed = 0;
  fault: (conditional: boolean) => S3Fault | undefined = () => undefined;
  private writes = 0;

  open(config: object = { retryStrategy: IMPATIENT }): S3Store {
    const signer = { sign: async (request: any) => request };
    return new S3Store('bucket', {
      requestHandler: { handle: (request: any) => this.handle(request) },
      signer,
      ...config,
    });
  }

  private async handle(request: any) {
    const fault = this.fault(request.method === 'PUT');
    if (fault === '409') return refusal(409, 'ConditionalRequestConflict');
    if (fault === '503') return refusal(503, 'SlowDown');
    const reply = this.serve(request);
    if (fault === 'lost reply') throw Object.assign(new Error('socket hang up'), { code: 'ECONNRESET' });
    return reply;
  }

  private serve({ method, path, query, headers, body }: any) {
    const key = decodeURIComponent(path).slice('/bucket/'.length);
    const found = this.objects.get(key);
    if (method === 'PUT') {
      if (headers['if-match'] && !found) return refusal(404, 'NoSuchKey');
      if (found && headers['if-match'] !== found.etag) {
        this.preconditionsFailed++;
        return refusal(412, 'PreconditionFailed');
      }
      const etag = `"${++this.writes}"`;
      this.objects.set(key, { body: String(body), etag });
      return answer(200, '', { etag });
    }
    if (method === 'GET' && key)
      return found ? answer(200, found.body, { etag: found.etag }) : refusal(404, 'NoSuchKey');
    if (method === 'GET') return this.list(query);
    const doomed =
      method === 'DELETE' ? [key] : [...String(body).matchAll(/<Key>(.*?)<\/Key>/g)].map(([, name]) => name);
    for (const name of doomed) this.objects.delete(name);
    return method === 'DELETE' ? answer(204) : answer(200, '<DeleteResult/>');
  }

  private list({ prefix, delimiter, 'start-after': after = '', 'continuation-token': from = after }: any) {
    const rolledUp = (key: string) => (delimiter ? key.slice(0, key.indexOf('/', prefix.length) + 1) || key : key);
    const names = [...new Set([...this.objects.keys()].filter((key) => key.startsWith(prefix)).map(rolledUp))];
    const rest = names.sort().filter((name) => name > from);
    const entries = rest
      .slice(0, 3)
      .map((name) =>
        name.endsWith('/')
          ? `<CommonPrefixes><Prefix>${name}</Prefix></CommonPrefixes>`
          : `<Contents><Key>${name}</Key></Contents>`,
      );
    const more = rest.length > 3 ? `<NextContinuationToken>${rest[2]}</NextContinuationToken>` : '';
    return answer(200, `<ListBucketResult>${entries.join('')}${more}</ListBucketResult>`);
  }
}
