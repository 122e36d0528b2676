import { isUtf8 } from 'node:buffer';
import { InputError, messageOf } from '../errors.js';
import { type Fields, isFields } from '../requests/fields.js';
import { printable, quoted } from '../text.js';
import { HttpError } from './http.js';
import { MAX_BODY_BYTES } from './limits.js';

const MAX_DEPTH = 32;
const [QUOTE, BACKSLASH, OPEN_LIST, CLOSE_LIST, OPEN_OBJECT, CLOSE_OBJECT] = Buffer.from('"\\[]{}');

export function tooLarge(): HttpError {
  const limit = `${MAX_BODY_BYTES / 2 ** 20} MiB`;
  return new HttpError(413, `The body is over the limit of ${limit}. Send large data through POST /v1/uploads.`);
}

/** Checked on the bytes, since whatever walks a parsed value would run out of stack first. */
function requireShallow(bytes: Uint8Array, what: string): void {
  let depth = 0;
  let inText = false;
  for (let at = 0; at < bytes.length; at++) {
    const byte = bytes[at];
    if (byte === QUOTE) inText = !inText;
    else if (inText) at += byte === BACKSLASH ? 1 : 0;
    else if (byte === CLOSE_LIST || byte === CLOSE_OBJECT) depth--;
    else if ((byte === OPEN_LIST || byte === OPEN_OBJECT) && ++depth > MAX_DEPTH) {
      throw new InputError(`${what}: nested more than ${MAX_DEPTH} levels deep, at byte ${at}`);
    }
  }
}

/** A JSON object. `what` names it in a refusal. */
export function parseObject(bytes: Uint8Array, what = 'body'): Fields {
  if (bytes.length === 0) throw new InputError(`${what}: is empty, where a JSON object is expected`);
  if (!isUtf8(bytes)) throw new InputError(`${what}: is not UTF-8 text`);
  requireShallow(bytes, what);
  let value: unknown;
  try {
    value = JSON.parse(new TextDecoder().decode(bytes));
  } catch (error) {
    throw new InputError(`${what}: not valid JSON (${printable(messageOf(error))})`);
  }
  if (!isFields(value)) throw new InputError(`${what}: expected a JSON object, got ${quoted(value)}`);
  return value;
}
