import { isContainer, isRecord, type JsonObject } from '../../util/record.js';
import type { SpecNode } from '../document/spec-node.js';
import { HOLDS_NAMED_SCHEMAS, HOLDS_SCHEMAS } from '../schema/subschemas.js';
import { subtypesOf } from './discriminators.js';
import { canonical, isProse } from './shapes.js';
import { isVersion30 } from './version.js';

interface Couple {
  nodes: [SpecNode, SpecNode];
  differs: boolean;
  /** The couples that refer to this one, and so differ if it does. */
  referrers: Couple[];
}

/**
 * Tells whether two schemas are written alike, prose aside, through all their references. Most of a spec does not
 * change, and this settles that part in one pass.
 */
export class Twins {
  private readonly couples = new Map<unknown, Map<unknown, Couple>>();
  private readonly unread: Couple[] = [];

  areAll(ours: readonly SpecNode[], theirs: readonly SpecNode[]): boolean {
    return ours.length === theirs.length && ours.every((our, index) => this.are(our, theirs[index] as SpecNode));
  }

  are(ours: SpecNode, theirs: SpecNode): boolean {
    if (!isContainer(ours.value) || !isContainer(theirs.value)) return ours.value === theirs.value;
    const couple = this.coupleOf(ours, theirs);
    // A list, since a chain of references may be longer than the stack is deep.
    for (let next = this.unread.pop(); next; next = this.unread.pop()) {
      if (!this.isAlike(...next.nodes, next)) markDifferent(next);
    }
    return !couple.differs;
  }

  private coupleOf(ours: SpecNode, theirs: SpecNode): Couple {
    const partners = this.couples.get(ours.value) ?? new Map<unknown, Couple>();
    let couple = partners.get(theirs.value);
    if (!couple) {
      couple = { nodes: [ours, theirs], differs: false, referrers: [] };
      this.couples.set(ours.value, partners.set(theirs.value, couple));
      this.unread.push(couple);
    }
    return couple;
  }

  /** Compares down to the references, and leaves what they lead to for later. */
  private isAlike(ours: SpecNode, theirs: SpecNode, within: Couple): boolean {
    const [a, b] = [ours.value, theirs.value];
    if (!isContainer(a) || !isContainer(b)) return a === b;
    const allAlike = (our: SpecNode, their: SpecNode) =>
      our.children().length === their.children().length &&
      our.children().every((child) => this.isAlike(child, their.get(child.key), within));
    if (!isRecord(a) || !isRecord(b)) return Array.isArray(a) && Array.isArray(b) && allAlike(ours, theirs);

    const keywords = keywordsOf(a);
    if (keywords.length !== keywordsOf(b).length) return false;
    const dependsOnVersion = 'nullable' in a || ('$ref' in a && keywords.length > 1);
    if (dependsOnVersion && isVersion30(ours) !== isVersion30(theirs)) return false;
    return keywords.every((keyword) => {
      if (!Object.hasOwn(b, keyword)) return false;
      if (HOLDS_SCHEMAS.has(keyword)) return this.isAlike(ours.get(keyword), theirs.get(keyword), within);
      if (HOLDS_NAMED_SCHEMAS.has(keyword)) return allAlike(ours.get(keyword), theirs.get(keyword));
      if (keyword === 'discriminator') return this.selectAlike(ours, theirs, within);
      if (keyword === '$ref' || keyword === '$dynamicRef') {
        const [our, their] = [ours.lookUp(String(a[keyword])), theirs.lookUp(String(b[keyword]))];
        if (our || their) return this.defer(our, their, within);
      }
      return a[keyword] === b[keyword] || canonical(a[keyword]) === canonical(b[keyword]);
    });
  }

  private selectAlike(ours: SpecNode, theirs: SpecNode, within: Couple): boolean {
    const [our, their] = [subtypesOf(ours), subtypesOf(theirs)];
    const nameIn = (schema: SpecNode) => schema.get('discriminator', 'propertyName').value;
    return (
      nameIn(ours) === nameIn(theirs) &&
      our.size === their.size &&
      [...our].every(([tag, subtype]) => this.defer(subtype, their.get(tag), within))
    );
  }

  private defer(ours: SpecNode | undefined, theirs: SpecNode | undefined, within: Couple): boolean {
    if (!ours || !theirs) return false;
    const couple = this.coupleOf(ours, theirs);
    couple.referrers.push(within);
    return !couple.differs;
  }
}

const keywordsOf = (schema: JsonObject) => Object.keys(schema).filter((keyword) => !isProse(keyword));

function markDifferent(first: Couple): void {
  const pending = [first];
  for (let couple = pending.pop(); couple; couple = pending.pop()) {
    if (couple.differs) continue;
    couple.differs = true;
    for (const referrer of couple.referrers) pending.push(referrer);
  }
}
