import { Ajv2020, type AnySchema } from 'ajv/dist/2020.js';
import { fullFormats } from 'ajv-formats/dist/formats.js';
import { isRecord } from '../../../util/record.js';
import type { SpecNode } from '../../document/spec-node.js';
import { propertiesOf } from '../../schema/layers.js';
import { mapSubschemas } from '../../schema/subschemas.js';
import { upgradeKeywords } from '../../schema/upgrade.js';
import type { Flow } from '../difference.js';
import { staysBehind } from '../members.js';
import { effectiveLayers, isProse } from '../shapes.js';
import { regExpOf } from '../text.js';
import { isVersion30 } from '../version.js';

/** Asks ajv whether schemas of a spec allow a value. */
export class AjvCheck {
  private readonly ajv = new Ajv2020({
    strict: false,
    logger: false,
    meta: false,
    validateSchema: false,
    ownProperties: true,
    multipleOfPrecision: 9,
    formats: fullFormats,
    code: {
      optimize: false,
      regExp: Object.assign((pattern: string) => regExpOf(pattern) ?? RegExp(pattern), { code: '' }),
    },
  });

  /** Undefined if ajv cannot use the schemas. */
  allows(schemas: SpecNode[], value: unknown, flow: Flow): boolean | undefined {
    try {
      const schema = { allOf: [true, ...schemas.map((each) => translate(each, [value], flow, []))] };
      const isValid = this.ajv.validate(schema, value);
      this.ajv.removeSchema(schema);
      return isValid;
    } catch {
      return undefined;
    }
  }
}

/**
 * A Schema Object as JSON Schema, as far down as `values` reach. In a large spec every schema leads to all the others,
 * and compiling those would take seconds. `around` are the schemas that this one is a part or a branch of.
 */
function translate(node: SpecNode, values: unknown[], flow: Flow, around: SpecNode[]): AnySchema {
  if (!isRecord(node.value)) return node.value !== false;
  if (values.length === 0 || around.some(({ value }) => value === node.value)) return true;
  const inPlace = [...around, node];
  const reference = node.get('$ref').string ?? node.get('$dynamicRef').string;
  const target = reference === undefined ? undefined : node.lookUp(reference);
  if (reference !== undefined && !target) throw new Error(`${reference} leads nowhere`);
  const referred = target ? [translate(target, values, flow, inPlace)] : [];
  if (referred[0] !== undefined && isVersion30(node)) return referred[0];

  const copy = mapSubschemas(node, (subschema, keyword) => {
    const inner = valuesUnder(keyword, subschema.key, values);
    return translate(subschema, inner ?? values, flow, inner ? [] : inPlace);
  });
  const { $ref: _ref, $dynamicRef: _dynamicRef, discriminator: _discriminator, ...rest } = copy;
  const schema = Object.fromEntries(Object.entries(rest).filter(([keyword]) => !isProse(keyword)));
  if (!isVersion30(node)) delete schema.nullable;
  if (referred.length > 0) schema.allOf = [...referred, ...[schema.allOf ?? []].flat()];
  if (Array.isArray(schema.required)) {
    const properties = propertiesOf(effectiveLayers(inPlace));
    schema.required = schema.required.filter((name) => !staysBehind(properties.get(name) ?? [], flow));
  } else delete schema.required;
  return upgradeKeywords(schema);
}

/** The values that a keyword's schema may be applied to. Undefined if those are the same values. */
function valuesUnder(keyword: string, key: string, values: unknown[]): unknown[] | undefined {
  const objects = values.filter(isRecord);
  if (keyword === 'properties') return objects.flatMap((object) => (Object.hasOwn(object, key) ? [object[key]] : []));
  if (keyword === 'propertyNames') return objects.flatMap(Object.keys);
  if (keyword.endsWith('Properties')) return objects.flatMap(Object.values);
  if (/^(contains|items)$|Items$/.test(keyword)) return values.filter(Array.isArray).flat();
  return keyword === 'contentSchema' ? [] : undefined;
}
