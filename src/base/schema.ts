// Holds JSON that users write or keep to its schema, and words the first fault. The build compiles the validators.
import { createRequire } from "node:module";
import type { ErrorObject, ValidateFunction } from "ajv";
import { nearestNames } from "./nearest.js";
import { packagePath } from "./paths.js";

const TYPE_WORDS: Readonly<Record<string, string>> = {
  string: "a string",
  integer: "a whole number",
  number: "a number",
  boolean: "true or false",
  array: "a list",
  object: "an object",
};

/** `/waivers/0/reason` as `waivers[0].reason`. */
function pathOf(pointer: string): string {
  const steps = pointer.split("/").slice(1);
  return steps
    .map((step) => (/^\d+$/.test(step) ? `[${step}]` : `.${step.replaceAll("~1", "/").replaceAll("~0", "~")}`))
    .join("")
    .replace(/^\./, "");
}

function wording({ keyword, instancePath, params, parentSchema, message }: ErrorObject): string {
  const path = pathOf(instancePath);
  const subject = path || "the file";
  if (keyword === "required") return `${subject} needs "${params.missingProperty}"`;
  if (keyword === "additionalProperties") {
    const [nearest] = nearestNames(params.additionalProperty, Object.keys(parentSchema?.properties ?? {}), 1);
    return `${path && `${path}.`}${params.additionalProperty} is not a setting; did you mean "${nearest}"?`;
  }
  if (keyword === "enum") return `${subject} must be one of ${params.allowedValues.map(String).join(", ")}`;
  const types = keyword === "type" ? [params.type].flat().map((type: string) => TYPE_WORDS[type] ?? type) : [];
  const wanted = (path && parentSchema?.title) || types.join(" or ");
  return wanted ? `${subject} must be ${wanted}` : `${subject} ${message}`;
}

/** The first way in which a value breaks `NAME.schema.json`, with the path to it. */
export function schemaFault(name: "rtd" | "report", value: unknown): string | undefined {
  const file = packagePath("dist", `${name}.schema.cjs`);
  const validate: ValidateFunction = createRequire(file)(file);
  return validate(value) ? undefined : validate.errors?.map(wording)[0];
}
