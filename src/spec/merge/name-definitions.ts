import { basename, dirname } from 'node:path';
import { type Group, groupBy } from '../../util/group-by.js';
import type { Source } from '../load/source.js';
import type { MergeContext } from './context.js';
import { fingerprint } from './context.js';
import { componentName, type Definition, fileStem } from './definitions.js';
import type { Subtypes } from './discriminators.js';
import type { Links } from './links.js';

const idOf = ({ section, name }: Definition) => `${section}/${name}`;

/**
 * Settles the definitions that share a name: equal ones are kept once, and a different one gets a new name. That
 * happens even when it is reported as a conflict, so that the rules still see every definition.
 */
export function nameDefinitions(
  definitions: readonly Definition[],
  { links, subtypes, rename }: { links: Links; subtypes: Subtypes; rename: boolean },
  context: MergeContext,
): void {
  const groups = groupBy(definitions, idOf);
  const contested = [...groups.values()].filter((group) => group.length > 1);
  const classes = classify(contested, links, rename ? subtypes : new Map(), context);
  const taken = new Set(groups.keys());
  for (const group of contested) {
    const [first] = group;
    for (const [kept, ...equals] of groupBy(group, (definition) => classes.get(definition)).values()) {
      if (kept !== first) kept.finalName = freeName(kept, taken);
      for (const equal of equals) Object.assign(equal, { finalName: kept.finalName, duplicate: true });
      if (kept === first || rename) continue;
      for (const { part, entry, content } of [kept, ...equals]) {
        const how = context.equal(content, first.content) ? 'refers to other definitions than' : 'differs from';
        const message = `"${first.name}" in components.${first.section} ${how} the one at`;
        const hint = 'Make the two equal, rename one, or merge with --on-conflict rename.';
        if (part) context.conflict(entry, first.entry, message, hint);
      }
    }
  }
}

/**
 * Sorts definitions into classes of equals. They start out together if their text is equal, and a class is split
 * for as long as its members refer to different classes, which also settles definitions that refer to each other.
 */
function classify(contested: Group<Definition>[], links: Links, subtypes: Subtypes, { origins }: MergeContext) {
  const members = new Set(contested.flat());
  const described = [...members].map((definition) => {
    const targets: Definition[] = [];
    const text = fingerprint(definition.content, origins.literals, (holder, key) => {
      if (key === 'discriminator') targets.push(...(subtypes.get(holder) ?? []).filter((one) => members.has(one)));
      const link = links.at(holder, key);
      if (!link?.destination) return undefined;
      const { definition: target, rest } = link.destination;
      if (members.has(target)) targets.push(target);
      return link.form === 'scheme-name' ? undefined : JSON.stringify([idOf(target), ...rest]);
    });
    return { definition, text: `${idOf(definition)} ${text}`, targets };
  });

  const classes = new Map<Definition, number>();
  let split = [...groupBy(described, ({ text }) => text).values()];
  for (let count = 0; split.length > count; ) {
    count = split.length;
    for (const [index, group] of split.entries()) for (const { definition } of group) classes.set(definition, index);
    split = split.flatMap((group) =>
      group.length === 1
        ? [group]
        : [...groupBy(group, ({ targets }) => `${targets.map((to) => classes.get(to))}`).values()],
    );
  }
  return classes;
}

/** `User` from billing.yaml becomes `User_billing`, which stays the same as other parts come and go. */
export function freeName({ section, name, part }: Pick<Definition, 'section' | 'name' | 'part'>, taken: Set<string>) {
  const base = part ? `${name}_${componentName(partName(part))}` : name;
  let free = base;
  for (let count = 2; taken.has(`${section}/${free}`); count++) free = `${base}_${count}`;
  taken.add(`${section}/${free}`);
  return free;
}

/** Where every service has an openapi.yaml, it is the folder that tells them apart. */
function partName(part: Source): string {
  const [stem, folder] = [fileStem(part), basename(dirname(part.file))];
  return /^(?:openapi|index|spec|api)$/i.test(stem) && !folder.startsWith('.') ? folder : stem;
}
