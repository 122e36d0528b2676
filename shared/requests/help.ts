import * as z from 'zod';
import { aliasesOf, unwrapped } from './fields.js';

export interface FieldHelp {
  /** Its whole path, as `--set` takes it. */
  readonly name: string;
  readonly required: boolean;
  readonly default?: unknown;
  readonly choices?: readonly string[];
  readonly aliases?: readonly string[];
  readonly description?: string;
}

/** Every field of a schema, for help. An object is listed itself only if it has other names. */
export function describeFields(schema: z.core.$ZodType, prefix = ''): FieldHelp[] {
  const object = unwrapped(schema);
  if (!(object instanceof z.ZodObject)) return [];
  return Object.entries<z.ZodType>(object.shape).flatMap(([key, field]) => {
    const inner = unwrapped(field);
    const absent = field.safeParse(undefined);
    const aliases = aliasesOf(field);
    // A field of an object that may be left out is required only along with it.
    const children = describeFields(field, `${prefix}${key}.`).map((child) => ({
      ...child,
      required: child.required && !absent.success,
    }));
    const own: FieldHelp = {
      name: prefix + key,
      required: !absent.success,
      default: children.length > 0 ? undefined : absent.data,
      choices: inner instanceof z.ZodEnum ? inner.options.map(String) : undefined,
      aliases: aliases.length > 0 ? aliases : undefined,
      description: field.description,
    };
    return children.length === 0 || aliases.length > 0 ? [own, ...children] : children;
  });
}
