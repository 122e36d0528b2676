import * as z from 'zod';
import { aliasesOf, type Fields } from './fields.js';

type JsonSchema = z.core.JSONSchema.BaseSchema;

/** Each alias becomes a property of its own, and a required field may come under any of its names. */
function addAliases(object: z.ZodObject, described: JsonSchema): void {
  const properties = { ...described.properties };
  for (const [name, field] of Object.entries<z.core.$ZodType>(object.shape)) {
    const aliases = aliasesOf(field);
    for (const alias of aliases) properties[alias] = { description: `Another name for ${name}.` };
    if (aliases.length === 0 || !described.required?.includes(name)) continue;
    described.required = described.required.filter((key) => key !== name);
    described.allOf = [...(described.allOf ?? []), { anyOf: [name, ...aliases].map((key) => ({ required: [key] })) }];
  }
  described.properties = properties;
}

/**
 * JSON Schema 2020-12 of what `schema` accepts. A `z.custom` accepts anything here, unless its `.meta()` has JSON
 * Schema keywords. `pointer` is where the result will lie in its document.
 */
export function jsonSchemaOf(schema: z.ZodType, pointer = '#'): Fields {
  const { $schema: _, ...described } = z.toJSONSchema(schema, {
    io: 'input',
    unrepresentable: 'any',
    override({ zodSchema, jsonSchema }) {
      if (zodSchema instanceof z.ZodObject) addAliases(zodSchema, jsonSchema);
      if (jsonSchema.shorthand) Object.assign(jsonSchema, { type: ['object', 'string'] });
    },
  });
  return JSON.parse(JSON.stringify(described), (key, value) => {
    if (key === '$ref' && typeof value === 'string') return value.replace(/^#/, pointer);
    // These two keywords are our own. A field that has such a name is described by an object.
    return (key === 'aliases' && Array.isArray(value)) || (key === 'shorthand' && typeof value === 'string')
      ? undefined
      : value;
  });
}
