import { STATUS_CODES } from 'node:http';

/** A request, whichever server took it. Header names are in lower case, and `path` is still percent-encoded. */
export interface HttpRequest {
  readonly method: string;
  readonly path: string;
  readonly query: URLSearchParams;
  readonly headers: Readonly<Record<string, string | undefined>>;
  readonly body: Buffer;
}

export interface HttpResponse {
  readonly status: number;
  readonly headers: Readonly<Record<string, string>>;
  readonly body: string;
}

type Headers = HttpResponse['headers'];

export const JSON_TYPE = 'application/json';
export const PROBLEM_TYPE = 'application/problem+json';
export const HTML_TYPE = 'text/html; charset=utf-8';
export const TEXT_TYPE = 'text/plain; charset=utf-8';

/** A refusal with a status of its own. An InputError is a 400. */
export class HttpError extends Error {
  constructor(
    readonly status: number,
    message: string,
    readonly headers: Headers = {},
  ) {
    super(message);
  }
}

export function reply(status: number, type: string, body: string, headers: Headers = {}): HttpResponse {
  const safe = { 'cache-control': 'no-store', 'x-content-type-options': 'nosniff' };
  return { status, headers: { 'content-type': type, ...safe, ...headers }, body };
}

export function json(value: unknown, status = 200, headers: Headers = {}): HttpResponse {
  return reply(status, JSON_TYPE, JSON.stringify(value), headers);
}

/** RFC 9457. */
export function problemReply({ status, message, headers }: HttpError): HttpResponse {
  const document = { type: 'about:blank', title: STATUS_CODES[status], status, detail: message };
  return reply(status, PROBLEM_TYPE, JSON.stringify(document), headers);
}
