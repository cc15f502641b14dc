// Checking a message against its declared type, in the few forms of JSON schema that those use.
/** @import { Loose } from "../types" */

/** @param {unknown} value */
const kindOf = (value) => (value === null ? "null" : Array.isArray(value) ? "array" : typeof value);

/** What is wrong with `value` as a message of the type `name`, or "".
 * @param {Loose} schema @param {string} name @param {unknown} value */
export function mismatch(schema, name, value) {
  /** @param {Loose} rule @param {Loose} found @param {string} place @returns {string} */
  function check(rule, found, place) {
    if (rule.$ref) return check(schema.$defs[rule.$ref.split("/").pop()], found, place);
    if (rule.anyOf) {
      /** @type {string[]} */
      const problems = rule.anyOf.map((/** @type {Loose} */ each) => check(each, found, place));
      return problems.includes("") ? "" : problems.join(", and ");
    }
    if (rule.enum) return rule.enum.includes(found) ? "" : `${place} is none of ${rule.enum}`;
    const kind = kindOf(found);
    const isWhole = rule.type === "integer" && Number.isInteger(found);
    if (rule.type && rule.type !== kind && !isWhole) return `${place} is no ${rule.type}`;
    if (!rule.items && !rule.properties && !rule.additionalProperties) return "";
    const missing = rule.required?.find((/** @type {string} */ key) => !(key in found));
    if (missing) return `${place} has no ${missing}`;
    for (const [key, part] of Object.entries(found)) {
      const inner = rule.items ?? rule.properties?.[key] ?? rule.additionalProperties;
      const problem = inner ? check(inner, part, `${place}.${key}`) : `${place}.${key} is unknown`;
      if (problem) return problem;
    }
    return "";
  }
  return check(schema.$defs[name], value, name);
}
