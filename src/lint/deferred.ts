import type { SpecNode } from '../spec/document/spec-node.js';
import { isRecord } from '../util/record.js';
import type { RuleContext } from './define-rule.js';

const FUNCTIONS =
  'Base64 Cidr FindInMap GetAtt GetAZs If ImportValue Join Length Select Split Sub ToJsonString Transform'
    .split(' ')
    .map((name) => `Fn::${name}`);

/** Whether CloudFormation fills a node in at deployment: `!Sub x`, `{ Fn::Sub: x }` or `{ Ref: x }`, or a part of one. */
export function isDeferred(start: SpecNode | undefined, literal: RuleContext['literal']): boolean {
  for (let node = start; node; node = node.parent) {
    if (/^![^!]/.test(literal(node)?.tag ?? '')) return true;
    if (isIntrinsic(node.value)) return true;
  }
  return false;
}

/** Asks for each function by name: listing the keys of `paths` for each finding would take quadratic time. */
const isIntrinsic = (value: unknown) =>
  isRecord(value) &&
  (typeof value.Ref === 'string' || FUNCTIONS.some((name) => name in value)) &&
  Object.keys(value).length === 1;
