import { nearestNames } from "../base/index.js";

/** The part of JSON Schema that `rtd.schema.json` uses. A general validator would take longer to load than a check. */
export interface Schema {
  readonly $ref?: string;
  readonly definitions?: Readonly<Record<string, Schema>>;
  readonly type?: string | readonly string[];
  readonly enum?: readonly unknown[];
  readonly pattern?: string;
  readonly items?: Schema;
  readonly required?: readonly string[];
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly additionalProperties?: Schema | false;
}

function typeOf(value: unknown): string {
  if (value === null) return "null";
  if (Number.isSafeInteger(value)) return "integer";
  return Array.isArray(value) ? "array" : typeof value;
}

function objectFault(value: object, schema: Schema, root: Schema, path: string): string | undefined {
  const properties = new Map(Object.entries(schema.properties ?? {}));
  const absent = schema.required?.find((key) => !Object.hasOwn(value, key));
  if (absent) return `${path || "the file"} needs "${absent}"`;
  for (const [key, inner] of Object.entries(value)) {
    const [own, at] = [properties.get(key) ?? schema.additionalProperties, path ? `${path}.${key}` : key];
    const fault = own
      ? schemaFault(inner, own, root, at)
      : `${at} is not a setting; did you mean "${nearestNames(key, properties.keys(), 1)}"?`;
    if (fault) return fault;
  }
  return undefined;
}

/** The first way in which a value breaks a schema, with the path to it. */
export function schemaFault(value: unknown, schema: Schema, root = schema, path = ""): string | undefined {
  if (schema.$ref)
    return schemaFault(value, root.definitions?.[schema.$ref.replace("#/definitions/", "")] ?? {}, root, path);
  const types = [schema.type ?? []].flat();
  const name = path || "the file";
  if (!types.includes(typeOf(value))) return `${name} must be of type ${types.join(" or ")}, not ${typeOf(value)}`;
  if (schema.enum && !schema.enum.includes(value)) return `${name} must be one of ${schema.enum.join(", ")}`;
  if (schema.pattern && !new RegExp(schema.pattern).test(String(value))) return `${name} must not be blank`;
  if (Array.isArray(value))
    return value.map((item, index) => schemaFault(item, schema.items ?? {}, root, `${path}[${index}]`)).find(Boolean);
  return typeof value === "object" && value ? objectFault(value, schema, root, path) : undefined;
}
