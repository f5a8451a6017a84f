import { isContainer, type JsonObject } from '../../util/record.js';
import type { SpecNode } from '../document/spec-node.js';
import type { Literals } from '../load/literals.js';

/** May give the text that stands for an entry's value, in place of the value's own. */
export type Substitute = (holder: JsonObject, key: string) => string | undefined;

/** Text that is the same for two nodes exactly when they are equal, in any key order. */
export function fingerprint(node: SpecNode, literals: Literals, substitute?: Substitute): string {
  const print = (value: unknown, holder: unknown, key: string): string => {
    const { tag = '', text = '' } = literals.get(holder, key) ?? {};
    if (typeof value === 'number') {
      // Two big integers may round to one number.
      return !Number.isSafeInteger(value) && /^[-+]?\d+$/.test(text) ? String(BigInt(text)) : String(value);
    }
    if (!isContainer(value)) return `${tag}${JSON.stringify(value)}`;
    if (Array.isArray(value)) return `${tag}[${value.map((item, index) => print(item, value, String(index)))}]`;
    const entries = Object.keys(value)
      .sort()
      .map((name) => `${JSON.stringify(name)}:${substitute?.(value, name) ?? print(value[name], value, name)}`);
    return `${tag}{${entries}}`;
  };
  return print(node.value, node.parent?.value, node.key);
}
