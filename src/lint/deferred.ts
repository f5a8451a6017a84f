import { isObject } from '../openapi/document/json-object.js';
import type { SpecNode } from '../openapi/document/spec-node.js';
import type { RuleContext } from './define-rule.js';

/** Whether CloudFormation fills a node in at deployment: `!Sub x`, `{ Fn::Sub: x }` or `{ Ref: x }`, or a part of one. */
export function isDeferred(start: SpecNode | undefined, literal: RuleContext['literal']): boolean {
  for (let node = start; node; node = node.parent) {
    if (/^![^!]/.test(literal(node)?.tag ?? '')) return true;
    if (!isObject(node.value)) continue;
    const [key, other] = Object.keys(node.value);
    if (other === undefined && (key?.startsWith('Fn::') || typeof node.value.Ref === 'string')) return true;
  }
  return false;
}
